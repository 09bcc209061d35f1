//! Dates in a form that the user names.

use jiff::fmt::strtime;

use crate::columns::{Cells, CellsBuilder, Kind};
use crate::error::quoted;
use crate::{Error, Result};

/// The cells as ISO dates. Empty ones, and those that are dates already, stay as they are.
pub fn to_iso(cells: &Cells, pattern: &str) -> Result<Cells> {
    let mut dates = CellsBuilder::default();
    // Python's `%z` also takes a colon.
    let patterns = [pattern.to_owned(), pattern.replace("%z", "%:z")];
    for row in 0..cells.len() {
        let text = cells.trimmed(row);
        if text.is_empty() || cells.kind(row) == Kind::Date {
            dates.push(Kind::Date, text)?;
            continue;
        }
        let bare = if cells.kind(row) == Kind::Number { text.trim_end_matches(".0") } else { text };
        // A number has lost any zero that it began with.
        let texts = [bare.to_owned(), format!("0{bare}")];
        let texts = texts.iter().rev().skip(usize::from(!is_short(bare, cells.kind(row))));
        let read = |text: &String| patterns.iter().find_map(|pattern| iso(pattern, text));
        let Some(date) = texts.into_iter().find_map(read) else {
            let (text, pattern) = (quoted(text), quoted(pattern));
            return Err(Error::row(
                row,
                format!(
                    "{text} is not a whole date in the form {pattern}; correct it, or `deadline_format`"
                ),
            ));
        };
        dates.push(Kind::Date, &date)?;
    }
    Ok(dates.finish())
}

fn is_short(text: &str, kind: Kind) -> bool {
    kind == Kind::Number && text.len() % 2 == 1 && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn iso(pattern: &str, text: &str) -> Option<String> {
    let parts = strtime::parse(pattern, text).ok()?;
    let offset = parts.offset().map(|offset| offset.to_string()).unwrap_or_default();
    Some(format!("{}{offset}", parts.to_datetime().ok()?))
}
