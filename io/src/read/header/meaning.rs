//! What one column's name says about its cells.

use unicode_normalization::UnicodeNormalization;

use super::words::{self, TOPICS, UNITS};

/// Something that a name can speak of, such as a date or a price.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Topic(&'static str);

impl Topic {
    pub fn called(name: &str) -> Option<Self> {
        TOPICS.iter().find(|topic| topic.0 == name).map(|topic| Self(topic.1))
    }

    pub fn has(self, word: &str) -> bool {
        self.0.split(' ').any(|own| own == word)
    }

    pub fn is_in(self, name: &str) -> bool {
        words_of(name).iter().any(|word| self.has(word))
    }
}

/// Whether every word of a name suits one of the [`words::ROLES`].
pub fn fits(name: &str, role: &str) -> bool {
    let Some(&(_, making, beside)) = words::ROLES.iter().find(|own| own.0 == role) else {
        return false;
    };
    let all = words_of(&name.replace('%', " percent "));
    let suits =
        |word: &String| [making, beside, words::FILLERS].iter().any(|list| words::has(list, word));
    words::has(making, &all.concat())
        || all.iter().all(suits) && all.iter().any(|word| words::has(making, word))
}

/// In lower case and without accents. `requiredDate` has two.
pub fn words_of(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for sign in name.chars().take(200).nfkd().filter(char::is_ascii) {
        let is_new = !last.is_ascii_alphabetic() || last.is_lowercase() && sign.is_uppercase();
        match words.last_mut() {
            _ if !sign.is_ascii_alphabetic() => {}
            Some(word) if !is_new => word.push(sign.to_ascii_lowercase()),
            _ => words.push(sign.to_ascii_lowercase().into()),
        }
        last = sign;
    }
    words
}

/// Its name, and its microseconds if it has a fixed length.
pub type Unit = (String, Option<i64>);

/// After a deadline's name, a day or a week numbers a period. It is a length only if `is_span`.
fn unit_called(word: &str, is_span: bool) -> Option<Unit> {
    let has = |list: &str| list.split(' ').any(|own| own == word);
    let fixed = UNITS.iter().find(|(_, _, names, single)| has(names) || is_span && has(single));
    let is_vague = has(words::VAGUE_UNITS) || word == "day" || word == "week";
    fixed
        .map(|entry| (entry.0.to_owned(), Some(entry.1)))
        .or_else(|| is_vague.then(|| (word.to_owned(), None)))
}

/// The unit of time that ends a name, or that a row of units has `below` it.
pub fn unit(name: &str, below: &str, is_span: bool) -> Option<Unit> {
    // An export may add its table's name, as in `Time (Minutes) (Operations)`.
    let inner = name
        .rsplit_once('(')
        .map(|parts| parts.0.trim_end())
        .filter(|rest| rest.ends_with([')', ']']));
    // A name such as `Days Out` has its unit first.
    let first = || match &words_of(name)[..] {
        [first, last] if is_span && words::has("out outside away needed required left", last) => {
            unit_called(first, false)
        }
        _ => None,
    };
    last_unit(name, below, is_span).or_else(|| last_unit(inner?, "", is_span)).or_else(first)
}

fn last_unit(name: &str, below: &str, is_span: bool) -> Option<Unit> {
    let stem = name
        .trim_end_matches(|c: char| !c.is_alphanumeric())
        .trim_end_matches(char::is_alphanumeric);
    let is_marked = stem.trim_end().ends_with(['(', '[', '_', '/']);
    [(below, true), (name, is_marked)].into_iter().find_map(|(text, is_marked)| {
        // "Minutes per piece" has its unit first.
        let words = words_of(text);
        let is_divisor =
            |word: &String| word == "per" || text.contains('/') && words::has(words::PIECES, word);
        let last = words[..words.iter().position(is_divisor).unwrap_or(words.len())].last()?;
        unit_called(last, is_span).filter(|_| last.len() > 1 || is_marked)
    })
}

/// The unit of time that a title speaks of anywhere, as `Changeovers in minutes, 2026` does.
pub fn unit_within(title: &str) -> Option<Unit> {
    let is_plain = |word: &&String| word.len() > 2;
    let named = || {
        words_of(title)
            .iter()
            .filter(is_plain)
            .find_map(|word| unit_called(word, false)?.1.map(|_| word.clone()))
    };
    unit(title, "", false)
        .filter(|found| found.1.is_some())
        .or_else(|| unit_called(&named()?, false))
}

/// The span that a rate is for, as in `Penalty per day`, `EUR/h` or `Daily fee`.
pub fn rate_unit(name: &str) -> Option<Unit> {
    let words = words_of(&name.replace('/', " per "));
    let after = words.iter().position(|word| words::has(words::PER, word));
    let rest = after.map_or(&[][..], |at| &words[at + 1..]);
    let is_working = rest.iter().any(|word| words::has(words::WORKING, word));
    let adjective =
        words.iter().find_map(|word| words::RATES.iter().find(|rate| words::has(rate.1, word)));
    match rest.iter().find_map(|word| unit_called(word, true)) {
        _ if is_working => Some(("working time".to_owned(), None)),
        found => found.or_else(|| unit_called(adjective?.0, true)),
    }
}

/// Whether a name is one that shops give their order numbers, as `Job No` and `WO` are.
pub fn names_orders(name: &str) -> bool {
    let folded = words::fold(name);
    let rests = |list: &'static str| {
        let affixes = list.split(' ').chain([""]);
        affixes.flat_map(|affix| [folded.strip_prefix(affix), folded.strip_suffix(affix)]).flatten()
    };
    rests(words::NUMBERS).any(|rest| words::has(words::ORDERS, rest))
        || words::has(words::KEYS, name)
}

pub fn yes_or_no(text: &str) -> Option<bool> {
    let text = text.trim().to_lowercase();
    let number = text.replace(',', ".").parse::<f64>().ok();
    let is = |list: &str| {
        list.split(' ').any(|word| word == text)
            || text.contains(char::is_alphabetic) && words::has(list, &text)
    };
    match number {
        // Access writes yes as -1.
        Some(number) => (number == 0.0 || number.abs() == 1.0).then_some(number != 0.0),
        None => (is(words::YES) || is(words::NO)).then(|| is(words::YES)),
    }
}

/// Whether a step with this status, or this yes or no, is finished.
pub fn is_done(status: &str) -> Option<bool> {
    let words = words_of(status);
    let has = |list| words.iter().any(|word| words::has(list, word));
    let is_known = has(words::FINISHED) || has(words::UNFINISHED);
    yes_or_no(status).or(is_known.then(|| has(words::FINISHED) && !has(words::DENIALS)))
}
