//! Which column is which.

use unicode_normalization::UnicodeNormalization;

use crate::error::{quoted, reject};
use crate::{Error, Result};

/// The columns that Venus writes first. In its own files, later columns have no role.
const OWN: [&str; 7] = ["id", "value", "deadline", "machine", "start", "finish", "on_time"];

const VALUE: &str = "value values ordervalue price prices amount revenue profit total totalvalue \
    totalprice totalamount valoare valoarea valori valoarecomanda valoaretotala pret pretul suma venit";
const DEADLINE: &str = "deadline deadlines due duedate dueat dueby duetime deliverydate termen \
    termenul termenlimita termenlivrare termendelivrare scadenta datascadenta datascadentei \
    datalimita datalivrare datalivrarii datadelivrare";
const ID: &str = "id ids order orderid orderno ordernumber comanda idcomanda nrcomanda \
    numarcomanda codcomanda";
const DAY: &str = "day zi ziua";
const MONTH: &str = "month luna";
const HOUR: &str = "hour ora";
const YEAR: &str = "year an anul";

/// Column names that the user chose.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub value: Option<String>,
    pub deadline: Option<String>,
    pub id: Option<String>,
    /// The table is not of orders, so no column has a role.
    pub is_plain: bool,
}

#[derive(Debug, PartialEq)]
pub struct Roles {
    pub value: usize,
    pub deadline: Deadline,
    pub id: Option<usize>,
}

#[derive(Debug, PartialEq)]
pub enum Deadline {
    Whole(usize),
    Parts { day: usize, month: usize, hour: Option<usize>, year: Option<usize> },
}

/// Lower-case letters and digits, without accents.
pub(super) fn fold(name: &str) -> String {
    name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns with one of the `usual` names, and perhaps a unit, as in `Value (EUR)`.
fn usual(names: &[String], usual: &str) -> Vec<usize> {
    let is_usual = |name: &str| {
        let stem = fold(name.split(['(', '[']).next().unwrap_or(name));
        usual.split(' ').any(|usual| usual == stem)
    };
    (0..names.len()).filter(|&at| names[at].len() < 100 && is_usual(&names[at])).collect()
}

/// The columns named exactly `name`, or else those that differ only in case, spaces or accents.
fn named(names: &[String], name: &str) -> Vec<usize> {
    let exact: Vec<_> = (0..names.len()).filter(|&at| names[at] == name).collect();
    let folded = fold(name);
    if !exact.is_empty() || folded.is_empty() {
        return exact;
    }
    (0..names.len()).filter(|&at| fold(&names[at]) == folded).collect()
}

fn matches(names: &[String], wanted: Option<&str>, words: &str) -> Vec<usize> {
    wanted.map_or_else(|| usual(names, words), |name| named(names, name))
}

pub(super) fn is_own(names: &[String]) -> bool {
    names.len() >= OWN.len() && names[..OWN.len()] == OWN
}

/// How many of the value and the deadline have a column among `names`.
pub(super) fn recognised(names: &[String], wanted: &Wanted) -> usize {
    let value = !matches(names, wanted.value.as_deref(), VALUE).is_empty();
    let deadline = !matches(names, wanted.deadline.as_deref(), DEADLINE).is_empty()
        || !usual(names, DAY).is_empty() && !usual(names, MONTH).is_empty();
    usize::from(value) + usize::from(deadline)
}

/// The one column that the user means by `name`, given for the argument `option`.
pub fn find(names: &[String], name: &str, option: &str) -> Result<usize> {
    single(names, named(names, name), option)?.ok_or_else(|| {
        Error::Input(format!("`{option}`: there is no column {}; {}", quoted(name), listing(names)))
    })
}

pub fn roles(names: &[String], wanted: &Wanted) -> Result<Roles> {
    let candidates = if is_own(names) { &names[..OWN.len()] } else { names };
    let chosen = |name: &Option<String>, option| {
        name.as_ref().map(|name| find(names, name, option)).transpose()
    };
    let given = [
        chosen(&wanted.value, "value")?,
        chosen(&wanted.deadline, "deadline")?,
        chosen(&wanted.id, "id")?,
    ];
    let guess = |words, option| {
        let free = usual(candidates, words).into_iter().filter(|&at| !given.contains(&Some(at)));
        single(names, free.collect(), option)
    };
    let role = |given: Option<usize>, words, option| {
        given.map_or_else(|| guess(words, option), |at| Ok(Some(at)))
    };
    let missing = |option: &str| {
        Error::Input(format!(
            "no column looks like the {option}; name it with `{option}`; {}",
            listing(names)
        ))
    };
    let value = role(given[0], VALUE, "value")?.ok_or_else(|| missing("value"))?;
    let deadline = match role(given[1], DEADLINE, "deadline")? {
        Some(column) => Deadline::Whole(column),
        None => {
            let part = |words| guess(words, "deadline");
            let (day, month) = part(DAY)?.zip(part(MONTH)?).ok_or_else(|| missing("deadline"))?;
            Deadline::Parts { day, month, hour: part(HOUR)?, year: part(YEAR)? }
        }
    };
    Ok(Roles { value, deadline, id: role(given[2], ID, "id")? })
}

fn single(names: &[String], found: Vec<usize>, option: &str) -> Result<Option<usize>> {
    if let [a, b, ..] = found[..] {
        let remedy = if names[a] == names[b] {
            "rename one".to_owned()
        } else {
            format!("choose with `{option}`")
        };
        let (a, b) = (quoted(&names[a]), quoted(&names[b]));
        reject!("both {a} and {b} could be the {option} column; {remedy}; {}", listing(names));
    }
    Ok(found.first().copied())
}

fn listing(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(60).map(|name| quoted(name)).collect();
    match names.len() {
        0 => "there are no columns".to_owned(),
        1..=60 => format!("the columns are {}", shown.join(", ")),
        count => format!("the {count} columns begin with {}", shown.join(", ")),
    }
}
