//! What an xlsx cell's number format says that its value does not.

use foldhash::HashMap;
use quick_xml::events::Event;

use super::xml::{attribute, local, walk};
use crate::Result;
use crate::io::read::amounts::{currency_name, is_currency};

#[derive(Clone, Default)]
pub struct Style {
    pub currency: Option<String>,
    pub is_percent: bool,
    /// It has places for digits, and bare letters that calamine may take for those of a date.
    pub is_lettered_number: bool,
}

/// By the number that cells refer to.
pub fn read(content: &[u8]) -> Result<Vec<Style>> {
    let mut formats: HashMap<_, _> =
        ["9", "10"].into_iter().map(|id| (id.to_owned(), Style::of("0%"))).collect();
    let (mut styles, mut is_listing) = (Vec::new(), false);
    walk(content, |event| {
        match event {
            Event::Start(tag) => match (local(tag.name().0), attribute(&tag, "numFmtId")) {
                ("numFmt", Some(id)) => {
                    formats.insert(
                        id.into_owned(),
                        Style::of(&attribute(&tag, "formatCode").unwrap_or_default()),
                    );
                }
                ("cellXfs", _) => is_listing = true,
                ("xf", id) if is_listing && styles.len() < 1 << 20 => {
                    styles.push(id.and_then(|id| formats.get(&*id).cloned()).unwrap_or_default());
                }
                _ => {}
            },
            Event::End(tag) if local(tag.name().0) == "cellXfs" => is_listing = false,
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

impl Style {
    fn of(format: &str) -> Self {
        // What is in quotes or brackets, or escaped, is only shown.
        let (mut bare, mut shown) = (String::new(), String::new());
        let mut signs = format.chars();
        while let Some(sign) = signs.next() {
            match sign {
                ';' => break,
                '"' => shown.extend(signs.by_ref().take_while(|&c| c != '"').chain([' '])),
                '[' => {
                    let inner: String = signs.by_ref().take_while(|&c| c != ']').collect();
                    shown.extend(inner.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                '\\' => shown.extend(signs.next()),
                '_' | '*' => drop(signs.next()),
                _ => bare.push(sign),
            }
        }
        let is_number =
            bare.contains('#') || bare.contains('0') && !bare.to_lowercase().contains("s.0");
        let words = shown.split_whitespace().chain(bare.split(|c| "#0?.,() ".contains(c)));
        let currency =
            words.filter(|word| is_number && is_currency(word)).map(currency_name).next();
        Self {
            currency,
            is_percent: bare.contains('%'),
            is_lettered_number: is_number && bare.contains(char::is_alphabetic),
        }
    }
}
