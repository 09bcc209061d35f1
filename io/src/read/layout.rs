//! Rows that a report has among its orders. One is skipped only on evidence that it is no order.

use super::amounts;
use super::header::names::{self, Form, Wanted};
use super::header::words::{self, COUNTED, SIGN_OFFS, TOTALS};
use super::table::Table;
use crate::threads::{self, CHUNK};

/// Drops empty columns that have no name, and rows that are not orders.
pub fn tidy(mut table: Table, wanted: &Wanted) -> Table {
    for at in (0..table.names.len()).rev() {
        if !table.names[at].is_empty() {
            continue;
        }
        table.names[at] = format!("column {}", at + 1);
        if table.columns[at].blanks().count() == table.lines.len() {
            table.names.remove(at);
            table.columns.remove(at);
        }
    }
    // The caller reports a missing column, as it does for a frame.
    let has_roles = wanted.others.iter().flatten().any(|form| matches!(form, Form::Roles(_)));
    let skipped = match names::roles(&table.names, wanted) {
        _ if table.is_listed || table.names.is_empty() => return table,
        Ok(roles) if !has_roles => {
            let step =
                wanted.step.as_ref().and_then(|name| names::find(&table.names, name, "step").ok());
            Rows {
                table: &table,
                value: roles.value,
                deadline: roles.deadline.column(),
                id: roles.id,
                step,
            }
            .strangers()
        }
        _ if has_roles || wanted.value.as_deref() == Some("") => {
            Rows { table: &table, value: 0, deadline: 0, id: None, step: None }.trimmings()
        }
        _ => return table,
    };
    if skipped.first().is_some_and(|&(_, what)| what == UNITS) {
        table.units = table.columns.iter().map(|column| column.trimmed(0).to_owned()).collect();
    }
    if let Some(&(first, what)) = skipped.first() {
        let lines: Vec<_> =
            skipped[1..].iter().take(8).map(|&(row, _)| table.lines[row].to_string()).collect();
        let more = match skipped.len() - 1 {
            0 => String::new(),
            count => format!(
                ", as are {count} more that are not orders ({}{})",
                lines.join(", "),
                if count > 8 { ", ..." } else { "" }
            ),
        };
        let note =
            format!("{} {} is {what}, and is skipped{more}", table.noun(), table.lines[first]);
        table.notes.push(note);
        let is_kept = |row: &usize| skipped.binary_search_by_key(row, |&(row, _)| row).is_err();
        let rows: Vec<_> = (0..table.lines.len()).filter(is_kept).map(|row| row as u32).collect();
        table.columns.iter_mut().for_each(|column| *column = column.take(&rows));
        table.lines = rows.iter().map(|&row| table.lines[row as usize]).collect();
    }
    table
}

const UNITS: &str = "a row of units";

struct Rows<'a> {
    table: &'a Table,
    value: usize,
    deadline: usize,
    id: Option<usize>,
    step: Option<usize>,
}

impl Rows<'_> {
    /// The rows that are not orders, and what each is.
    fn strangers(&self) -> Vec<(usize, &'static str)> {
        let (len, deadlines) = (self.table.lines.len(), &self.table.columns[self.deadline]);
        let odd = threads::map(threads::ranges(len, CHUNK), |rows| {
            let is_odd = |&row: &usize| {
                !deadlines.bytes(row).iter().any(u8::is_ascii_digit) || row + 1 == len
            };
            rows.filter(is_odd).collect::<Vec<_>>()
        });
        let (mut found, mut sums) = (Vec::new(), Sums::default());
        for row in odd.concat() {
            if let Some(what) = self.what(row, &mut sums) {
                sums.restart(self, row);
                found.push((row, what));
            }
        }
        found
    }

    /// The same for a table that has no values to add up.
    fn trimmings(&self) -> Vec<(usize, &'static str)> {
        let what = |row: usize| {
            let is_total = words::has(TOTALS, self.filled(row).next()?.1.trim_end_matches(':'));
            self.ornament(row).or(is_total.then_some("a total"))
        };
        (0..self.table.lines.len()).filter_map(|row| Some((row, what(row)?))).collect()
    }

    fn ornament(&self, row: usize) -> Option<&'static str> {
        let is_dashes = |text: &str| text.chars().all(|c| "-=_*+|:—–─ ".contains(c));
        if self.filled(row).next()?.1.len() > 1 && self.filled(row).all(|cell| is_dashes(cell.1)) {
            Some("a line of dashes")
        } else if self.filled(row).count() > 1
            && self.filled(row).all(|(at, text)| text == self.table.names[at])
        {
            Some("the header again")
        } else {
            self.is_footer(row).then_some("a footer")
        }
    }

    fn text(&self, column: usize, row: usize) -> &str {
        self.table.columns[column].trimmed(row)
    }

    /// The columns and texts of a row's cells that are not empty.
    fn filled(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        (0..self.table.columns.len())
            .map(move |at| (at, self.text(at, row)))
            .filter(|cell| !cell.1.is_empty())
    }

    fn what(&self, row: usize, sums: &mut Sums) -> Option<&'static str> {
        let deadline = self.text(self.deadline, row);
        let (column, first) = self.filled(row).next()?;
        let all =
            |test: &dyn Fn(usize, &str) -> bool| self.filled(row).all(|(at, text)| test(at, text));
        let has_digits = |text: &str| text.bytes().any(|byte| byte.is_ascii_digit());
        // A later step of an order may well have no deadline.
        if self
            .step
            .is_some_and(|step| has_digits(self.text(step, row)) && self.filled(row).count() > 2)
            && !words::has(TOTALS, first)
        {
            return None;
        }
        if has_digits(deadline) {
            let is_total = words::has(TOTALS, first) && sums.matches(self, row, 2);
            return (is_total || self.is_footer(row)).then_some(if is_total {
                "a total"
            } else {
                "a footer"
            });
        }
        if self.is_total(row, sums) {
            Some("a total with no deadline")
        } else if self.heads_group(row) {
            Some("a heading with its group's total")
        } else if let Some(what) = self.ornament(row) {
            Some(what)
        } else if row == 0
            && all(&|at, text| {
                is_unit(text) && (Some(at) != self.id || !text.contains(char::is_alphabetic))
            })
        {
            Some(UNITS)
        } else {
            let is_alone = self.filled(row).count() == 1 && column != self.value;
            (is_alone && self.is_heading(column, row)).then_some("a heading")
        }
    }

    fn is_total(&self, row: usize, sums: &mut Sums) -> bool {
        let is_label = |text: &str| words::has(TOTALS, text);
        let deadline = self.text(self.deadline, row);
        if is_label(deadline)
            || deadline.is_empty() && self.filled(row).any(|cell| is_label(cell.1))
        {
            return true;
        }
        // "Total for March" might be a customer, unless it ends the table or its figure is a sum.
        let mut labels = self
            .filled(row)
            .filter(|cell| cell.0 != self.value && cell.1.starts_with(char::is_alphabetic));
        match (labels.next(), labels.next()) {
            (Some((at, label)), None) if deadline.is_empty() || at == self.deadline => {
                let mut parts = label.split_whitespace();
                let (leads, trails) =
                    (parts.next().is_some_and(is_label), parts.last().is_some_and(is_label));
                let is_last = row + 1 == self.table.lines.len()
                    && self.filled(row).next() == Some((at, label));
                leads && is_last || (leads || trails) && sums.matches(self, row, 1)
            }
            (None, _) => {
                self.id.is_some_and(|id| self.text(id, row).is_empty())
                    && sums.matches(self, row, 2)
            }
            _ => false,
        }
    }

    /// Whether its value is the sum of the orders right below it, and it has less to say than they.
    fn heads_group(&self, row: usize) -> bool {
        let amounts = |row| amounts::either_way(self.text(self.value, row));
        let is_order =
            |&row: &usize| self.text(self.deadline, row).contains(|c: char| c.is_ascii_digit());
        let (own, mut sums, mut count) = (amounts(row), [0.0; 2], 0);
        // A part of another order is often worth nothing, and our own plans have no headings.
        if own.iter().all(|amount| amount.unwrap_or(0.0) == 0.0) || names::is_own(&self.table.names)
        {
            return false;
        }
        for below in (row + 1..self.table.lines.len()).take_while(is_order) {
            sums = std::array::from_fn(|at| sums[at] + amounts(below)[at].unwrap_or(0.0));
            count += 1;
        }
        // One order with no deadline may well be worth as much as the next.
        let is_bare = || {
            self.filled(row).count() + 1 < self.filled(row + 1).count()
                || self.id.is_some_and(|id| {
                    !self.text(id, row).contains(|c: char| c.is_ascii_digit())
                        && self.text(id, row + 1).contains(|c: char| c.is_ascii_digit())
                })
        };
        (count > 1 || count == 1 && is_bare()) && (0..2).any(|at| is_sum(own[at], sums[at]))
    }

    fn is_footer(&self, row: usize) -> bool {
        let mut cells = self.filled(row);
        let (Some((_, text)), None) = (cells.next(), cells.next()) else { return false };
        let parts: Vec<_> = text.split_whitespace().take(8).collect();
        let is_count = parts.iter().any(|part| words::fold(part).parse::<u64>().is_ok());
        text == "```"
            || parts.len() > 1
                && (is_count && parts.iter().any(|part| words::has(COUNTED, part))
                    || words::has(SIGN_OFFS, parts[0]))
    }

    /// A lone text stands where the next order has nothing, or is a label, or has a total below.
    fn is_heading(&self, column: usize, row: usize) -> bool {
        let (text, len) = (self.text(column, row), self.table.lines.len());
        let below = || (row + 1..len.min(row + 2000)).map(|row| self.text(column, row));
        let totals_it = |other: &str| {
            let rest = other.strip_suffix(text).or(other.strip_prefix(text)).unwrap_or_default();
            rest.split_whitespace().any(|word| words::has(TOTALS, word))
        };
        let has_id = self
            .id
            .is_some_and(|id| id != column && row + 1 < len && !self.text(id, row + 1).is_empty());
        let is_wordy = Some(column) == self.id
            && !text.contains(|c: char| c.is_ascii_digit())
            && below().next().is_some_and(|id| id.contains(|c: char| c.is_ascii_digit()));
        below().next() == Some("")
            || text.contains(": ")
            || text.ends_with(':')
            || has_id
            || is_wordy
            || below().any(totals_it)
    }
}

fn is_sum(amount: Option<f64>, sum: f64) -> bool {
    amount.is_some_and(|own| (own - sum).abs() <= 0.011 + 1e-9 * sum)
}

fn is_unit(text: &str) -> bool {
    let bare = text.trim_matches(['(', ')', '[', ']']);
    let is_pattern = words::fold(bare).chars().all(|c| "ymdhsjta".contains(c));
    let is_word = [words::TIME_UNITS, words::COUNTS, "date datum data fecha hour day ore zile std"]
        .iter()
        .any(|list| words::has(list, bare));
    !text.contains(|c: char| c.is_ascii_digit())
        && (bare.len() < text.len() || is_pattern || is_word || amounts::is_currency(bare))
}

/// Running sums of the values: of all orders, and of those since the last row that was skipped.
#[derive(Default)]
struct Sums {
    next: usize,
    /// Under each decimal mark.
    all: [f64; 2],
    recent: [f64; 2],
    count: usize,
}

impl Sums {
    fn advance(&mut self, rows: &Rows, to: usize) {
        for row in self.next..to {
            for (at, amount) in
                amounts::either_way(rows.text(rows.value, row)).into_iter().enumerate()
            {
                self.all[at] += amount.unwrap_or(0.0);
                self.recent[at] += amount.unwrap_or(0.0);
            }
            self.count += 1;
        }
        self.next = self.next.max(to);
    }

    /// Whether the value in `row` is the sum of `least` or more orders above it.
    fn matches(&mut self, rows: &Rows, row: usize, least: usize) -> bool {
        self.advance(rows, row);
        let amounts = amounts::either_way(rows.text(rows.value, row));
        (0..2).any(|at| {
            self.count >= least && is_sum(amounts[at], self.recent[at])
                || row > self.count && is_sum(amounts[at], self.all[at])
        })
    }

    fn restart(&mut self, rows: &Rows, skipped: usize) {
        self.advance(rows, skipped);
        *self = Self { next: skipped + 1, all: self.all, ..Self::default() };
    }
}
