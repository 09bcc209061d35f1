//! Which column is which.

use foldhash::HashSet;

use super::meaning::{Topic, fits, names_orders};
use super::words::{self, DAY, DEADLINE, HOUR, ID, MONTH, VALUE, YEAR, fold};
use crate::error::{quoted, reject};
use crate::{Error, Result};

/// The columns that Venus writes first. In its own files, later columns have no role.
const OWN: [&str; 7] = ["id", "value", "deadline", "machine", "start", "finish", "on_time"];
/// Those that stand among them in a routed plan.
const ROUTED: [&str; 3] = ["step", "centre", "using"];

const OPERATORS: [char; 6] = ['*', '×', '/', '+', '-', '`'];

/// Column names that the user chose.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    /// It is empty if no column has the value.
    pub value: Option<String>,
    pub deadline: Option<String>,
    pub id: Option<String>,
    pub step: Option<String>,
    /// If the table is not of orders: the forms that its header may take. No column then has a role.
    pub others: Option<Vec<Form>>,
}

/// What a header has, if it is of one form.
#[derive(Clone, Debug)]
pub enum Form {
    /// Each of these names.
    Names(Vec<String>),
    /// A name of its own that speaks of each of these.
    Topics(Vec<Topic>),
    /// A name of its own that fits each of these roles.
    Roles(Vec<String>),
}

impl Form {
    /// How many of its parts `row` has, and how many there are.
    pub(super) fn matches(&self, row: &[String]) -> (usize, usize) {
        match self {
            Self::Names(names) => {
                let own: HashSet<_> = row.iter().map(|name| fold(name)).collect();
                let wanted = names.iter().map(|name| fold(name)).filter(|name| !name.is_empty());
                wanted.fold((0, 0), |(found, all), is_found| {
                    (found + usize::from(own.contains(&is_found)), all + 1)
                })
            }
            Self::Roles(roles) => {
                let mut free: Vec<_> = row.iter().take(100).collect();
                let has = |role: &&String| {
                    free.iter()
                        .position(|name| fits(name, role))
                        .map(|at| free.remove(at))
                        .is_some()
                };
                (roles.iter().filter(has).count(), roles.len())
            }
            Self::Topics(topics) => {
                let alone = |name: &String, topic| {
                    topics.iter().all(|&other| other.is_in(name) == (other == topic))
                };
                let has_all =
                    topics.iter().all(|&topic| row.iter().take(20).any(|name| alone(name, topic)));
                // A title may well speak of one of them.
                (if has_all { topics.len() } else { 0 }, topics.len())
            }
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Roles {
    pub value: usize,
    pub deadline: Deadline,
    pub id: Option<usize>,
    /// Where the value or the deadline was guessed, the other columns with a name for it.
    pub rivals: [Vec<usize>; 2],
    /// Whether each of the two has one of its usual names.
    pub is_usual: [bool; 2],
}

#[derive(Debug, PartialEq)]
pub enum Deadline {
    Whole(usize),
    Parts { day: usize, month: usize, hour: Option<usize>, year: Option<usize> },
}

impl Deadline {
    /// Its only column, or that of the day.
    pub fn column(&self) -> usize {
        let (Self::Whole(column) | Self::Parts { day: column, .. }) = *self;
        column
    }
}

/// A name without what follows in brackets, and that.
fn parts(name: &str) -> (&str, &str) {
    name.split_once(['(', '[']).unwrap_or((name, ""))
}

/// The columns with one of the `usual` names, and perhaps a unit, as in `Value (EUR)`.
fn usual(names: &[String], usual: &str) -> Vec<usize> {
    (0..names.len()).filter(|&at| words::has(usual, parts(&names[at]).0)).collect()
}

/// The columns with a less usual name for a role, best first.
fn unusual(names: &[String], [first, second]: [&str; 2]) -> Vec<usize> {
    let rank = |at: usize| {
        let name = parts(&names[at]).0.trim();
        let has_unit = |(stem, unit)| {
            words::has(words::TIME_UNITS, unit) && words::has(words::DEADLINE[0], stem)
        };
        let is_timed =
            first == words::DEADLINE[0] && name.rsplit_once([' ', '_']).is_some_and(has_unit);
        Some((if is_timed { 0 } else { words::rank(second, name)? }, at))
    };
    let mut ranked: Vec<_> = (0..names.len()).filter_map(rank).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, at)| at).collect()
}

/// A column that a formula such as `Qty * Price` uses, unless a column has the whole name.
fn first_factor<'a>(names: &'a [String], name: &'a str) -> &'a str {
    if !name.contains(OPERATORS) || names.iter().any(|own| own == name) {
        return name;
    }
    let mut pieces = name.split(OPERATORS).map(|piece| piece.trim_matches([' ', '(', '`']));
    match pieces.find(|piece| !named(names, piece).is_empty()) {
        _ if !name.contains(['*', '×']) && !named(names, name).is_empty() => name,
        Some(piece) => piece,
        None => names
            .iter()
            .filter(|own| own.len() > 1 && name.contains(*own))
            .max_by_key(|own| own.len())
            .map_or(name, |own| own),
    }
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

/// How many of the first columns are those that Venus writes, if all of those are there.
fn own(names: &[String]) -> Option<usize> {
    let is_usual = |(_, name): &(usize, &String)| !ROUTED.contains(&name.as_str());
    let mut usual = names.iter().enumerate().filter(is_usual);
    OWN.iter()
        .try_fold(0, |_, own| usual.next().filter(|usual| usual.1 == own).map(|usual| usual.0 + 1))
}

pub fn is_own(names: &[String]) -> bool {
    own(names).is_some()
}

/// How many of the value and the deadline have a column among `names`.
pub fn recognised(names: &[String], wanted: &Wanted) -> usize {
    let has = |wanted: Option<&str>, words: [&str; 2]| match wanted {
        Some(name) => !named(names, name).is_empty(),
        None => !usual(names, words[0]).is_empty() || !unusual(names, words).is_empty(),
    };
    let value = has(wanted.value.as_deref().map(|name| first_factor(names, name)), VALUE);
    let deadline = has(wanted.deadline.as_deref(), DEADLINE)
        || !usual(names, DAY).is_empty() && !usual(names, MONTH).is_empty();
    usize::from(value || deadline && wanted.value.as_deref() == Some("")) + usize::from(deadline)
}

/// The one column that the user means by `name`, given for the argument `option`.
pub fn find(names: &[String], name: &str, option: &str) -> Result<usize> {
    single(names, named(names, name), option)?.ok_or_else(|| {
        Error::Input(format!("`{option}`: there is no column {}; {}", quoted(name), listing(names)))
    })
}

pub fn roles(names: &[String], wanted: &Wanted) -> Result<Roles> {
    let candidates = &names[..own(names).unwrap_or(names.len())];
    let chosen =
        |name: Option<&str>, option| name.map(|name| find(names, name, option)).transpose();
    let given = [
        chosen(wanted.value.as_deref().map(|name| first_factor(names, name)), "value")?,
        chosen(wanted.deadline.as_deref(), "deadline")?,
        chosen(wanted.id.as_deref(), "id")?,
    ];
    let free = |mut found: Vec<usize>| {
        found.retain(|&at| !given.contains(&Some(at)));
        found
    };
    let missing = |option: &str| {
        Error::Input(format!(
            "no column looks like the {option}; name it with `{option}`; {}",
            listing(names)
        ))
    };
    let mut rivals = [Vec::new(), Vec::new()];

    let (mut first, second) = (free(usual(candidates, VALUE[0])), free(unusual(candidates, VALUE)));
    let is_count = |&at: &usize| words::has(words::COUNTS, parts(&names[at]).1);
    if !second.is_empty() || !first.iter().all(is_count) {
        first.retain(|at| !is_count(at));
    }
    let value = match given[0] {
        Some(at) => at,
        None => single(names, first, "value")?
            .or(second.first().copied())
            .ok_or_else(|| missing("value"))?,
    };
    rivals[0].extend(second.iter().filter(|&&at| given[0].is_none() && at != value));

    let (mut first, second) =
        (free(usual(candidates, DEADLINE[0])), free(unusual(candidates, DEADLINE)));
    if first.len() == 2 {
        // It holds the time of day for the other.
        first.retain(|&at| fold(&names[at]) != "duetime");
    }
    let part = |words| single(names, free(usual(candidates, words)), "deadline");
    let deadline =
        match given[1].map_or_else(|| single(names, first, "deadline"), |at| Ok(Some(at)))? {
            Some(column) => Deadline::Whole(column),
            None => match part(DAY)?.zip(part(MONTH)?) {
                Some((day, month)) => {
                    Deadline::Parts { day, month, hour: part(HOUR)?, year: part(YEAR)? }
                }
                None => Deadline::Whole(*second.first().ok_or_else(|| missing("deadline"))?),
            },
        };
    rivals[1]
        .extend(second.iter().filter(|&&at| given[1].is_none() && Deadline::Whole(at) != deadline));
    let is_usual = [(value, VALUE), (deadline.column(), DEADLINE)]
        .map(|(at, words)| words::has(words[0], parts(&names[at]).0));
    // What is made is the job. An order beside it is the customer's.
    let (usual_id, is_job) = (free(usual(candidates, ID)).first().copied(), Topic::called("job"));
    let job = (0..candidates.len()).find(|&at| {
        let name = &names[at];
        names_orders(name)
            && is_job.is_some_and(|job| {
                job.is_in(name) || job.is_in(&name.to_lowercase().replace(" order", "order"))
            })
    });
    let job = job.filter(|_| usual_id.is_some_and(|at| !words::has("id ids", &names[at])));
    let id = given[2].or(free(job.into_iter().collect()).pop()).or(usual_id);
    Ok(Roles { value, deadline, id, rivals, is_usual })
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
