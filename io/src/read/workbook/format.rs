//! What a number format says that a cell's number does not.

use crate::read::amounts::{currency_name, is_currency};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shown {
    #[default]
    Number,
    Percent,
    Date,
    /// A time of day, with no date.
    Clock,
    /// Hours that go on past 24.
    Span,
}

#[derive(Clone, Debug, Default)]
pub struct Format {
    pub shown: Shown,
    pub currency: Option<String>,
}

impl Format {
    /// One of those that xlsx and xls know by number.
    pub fn built_in(id: u32) -> Self {
        let shown = match id {
            9 | 10 => Shown::Percent,
            18..=21 | 32 | 33 | 45 | 47 => Shown::Clock,
            14..=22 | 27..=36 | 50..=58 => Shown::Date,
            46 => Shown::Span,
            _ => Shown::Number,
        };
        Self { shown, currency: None }
    }

    pub fn of(format: &str) -> Self {
        // What is in quotes or brackets, or escaped, is only shown.
        let (mut bare, mut shown) = (String::new(), String::new());
        let (mut signs, mut is_elapsed) = (format.chars(), false);
        while let Some(sign) = signs.next() {
            match sign {
                // A section may show only a text, as the first of `[=0]"-";[h]:mm` does.
                ';' if bare.contains(|c: char| c.is_alphanumeric() || "#?".contains(c)) => break,
                ';' => (bare, shown) = Default::default(),
                '"' => shown.extend(signs.by_ref().take_while(|&c| c != '"').chain([' '])),
                '[' => {
                    let inner: String = signs.by_ref().take_while(|&c| c != ']').collect();
                    if !inner.is_empty() && inner.chars().all(|c| "hmsHMS".contains(c)) {
                        bare.push_str(&inner);
                        is_elapsed = true;
                    }
                    shown.extend(inner.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                '\\' => shown.extend(signs.next()),
                '_' | '*' => drop(signs.next()),
                _ => bare.push(sign),
            }
        }
        let lower = bare.to_lowercase().replace("general", "#").replace("standard", "#");
        if has_digits(&lower) || !lower.contains(['y', 'm', 'd', 'h', 's', 'e', 'b']) {
            let words = shown.split_whitespace().chain(bare.split(|c| "#0?.,() ".contains(c)));
            return Self {
                shown: if bare.contains('%') { Shown::Percent } else { Shown::Number },
                currency: words.filter(|word| is_currency(word)).map(currency_name).next(),
            };
        }
        let shown = match lower.contains(['h', 's']) && !lower.contains(['y', 'd']) {
            _ if is_elapsed => Shown::Span,
            true => Shown::Clock,
            false => Shown::Date,
        };
        Self { shown, currency: None }
    }
}

/// Whether it has places for digits, as `0.0 h` has. The zeros of `hh:00` and `ss.00` are none.
fn has_digits(bare: &str) -> bool {
    let before = bare.find('0').map(|at| &bare[..at]);
    let before = before.map(|text| text.strip_suffix([':', '.', ',', '-']).unwrap_or(text));
    bare.contains(['#', '?'])
        || before.is_some_and(|text| !text.ends_with(['h', 'm', 's']) || text == "dm")
}

#[cfg(test)]
mod tests {
    use super::{Format, Shown::*};

    #[test]
    fn zeros_and_letters_are_told_apart() {
        let kinds = [
            (Number, &["General", "0.00 lei", "0 h", "DM 0.00", "0.0E+00", "[Red]0\"d\"", "@"][..]),
            (Percent, &["0.0%"]),
            (Date, &["yyyy-mm-dd hh:00", "mmm-yy", "[$-409]d/m/yy h:mm AM/PM;@", "mmmm"]),
            (Clock, &["hh:00", "h:mm AM/PM", "mm:ss.00", "hh\"h\"00"]),
            (Span, &["[h]:mm", "[hh]:00", "[mm]", "[=0]\"-\";[h]:mm"]),
        ];
        for (shown, formats) in kinds {
            formats.iter().for_each(|code| assert_eq!(Format::of(code).shown, shown, "{code}"));
        }
    }
}
