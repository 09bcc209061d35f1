//! JSON: a list of objects, perhaps within an object; a line for each object; or named columns.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::header::{Header, Wanted, names};
use super::limits::{COLUMNS, WORKBOOK_CELLS};
use super::table::Table;
use crate::columns::{Cell, Cells, Kind};
use crate::error::reject;
use crate::{Error, Result, memory};

pub fn is_json(text: &str) -> bool {
    let mut signs = text.chars().filter(|sign| !sign.is_whitespace());
    matches!(
        (signs.next(), signs.next()),
        (Some('['), Some('{' | ']' | '[')) | (Some('{'), Some('"'))
    )
}

/// Whether `text` begins with whole lines of JSON. A row of CSV may begin with a cell of it.
pub fn has_document(text: &str) -> bool {
    let mut documents = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    is_json(text)
        && matches!(documents.next(), Some(Ok(_)))
        && text[documents.byte_offset()..].lines().next().is_none_or(|rest| rest.trim().is_empty())
}

/// Whatever is nested within a cell stays text, so no depth is too great.
pub fn read(text: &str, wanted: &Wanted) -> Result<Table> {
    memory::ensure(8 * text.len())?;
    let documents = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let mut rows = documents.collect::<std::result::Result<Vec<_>, _>>().map_err(damaged)?;
    let mut table = Builder::default();
    if let [only] = rows[..] {
        let is_list = |item: &RawValue| item.get().starts_with('[');
        let members =
            if is_list(only) { vec![("orders".into(), only)] } else { parse::<Members>(only)?.0 };
        let holds_objects =
            |item: &RawValue| is_list(item) && item.get()[1..].trim_start().starts_with('{');
        let lists: Vec<_> = members.iter().filter(|(_, item)| holds_objects(item)).collect();
        // One file may hold the orders and other tables too.
        let is_wanted = |list: &&&(Cow<str>, &RawValue)| {
            let first = parse::<Vec<&RawValue>>(list.1).and_then(|rows| parse::<Members>(rows[0]));
            let names = first.map_or(Vec::new(), |first| {
                first.0.iter().map(|member| member.0.to_string()).collect()
            });
            Header::find(&[names], wanted).is_some_and(|header| header.is_complete())
        };
        let usual = members.iter().find(|(name, item)| name == "orders" && is_list(item));
        let fitting: Vec<_> =
            lists.iter().filter(|_| lists.len() > 1).filter(is_wanted).copied().collect();
        let fitting = fitting.first().copied().filter(|_| fitting.len() == 1);
        let named = if wanted.others.is_some() { fitting.or(usual) } else { usual.or(fitting) };
        let plain = members.iter().filter(|(_, item)| !item.get().starts_with(['[', '{']));
        if names::recognised(&plain.map(|member| member.0.to_string()).collect::<Vec<_>>(), wanted)
            == 2
            && named.is_none()
        {
            // It is an order itself, on the only line.
        } else if let Some((_, list)) =
            named.or(lists.first().copied().filter(|_| lists.len() == 1))
        {
            rows = parse(list)?;
        } else if lists.len() > 1 {
            reject!("the JSON has several lists of objects; call the one to read \"orders\"");
        } else if members.iter().all(|(_, item)| item.get().starts_with(['[', '{'])) {
            return table.of_columns(members);
        }
    }
    for (row, object) in rows.iter().enumerate() {
        if !object.get().starts_with('{') {
            reject!(
                "item {} is not an object; write each order like {{\"value\": 90, \"deadline\": 36}}",
                row + 1
            );
        }
        parse::<Members>(object)?
            .0
            .into_iter()
            .try_for_each(|(name, item)| table.put(row, &name, item))?;
    }
    table.finish(rows.len())
}

#[derive(Default)]
struct Builder {
    buffer: String,
    names: Vec<String>,
    places: HashMap<String, usize>,
    columns: Vec<Vec<Cell>>,
}

impl Builder {
    /// Each column is a list, or an object with an item for each label, as pandas writes it.
    fn of_columns(mut self, members: Vec<(Cow<str>, &RawValue)>) -> Result<Table> {
        let (mut labels, mut rows) = (HashMap::default(), 0);
        let has_labels = members.iter().any(|(_, column)| column.get().starts_with('{'));
        for (name, column) in members {
            if has_labels {
                // Each label takes a text, and a place in a list and in a map that double as they grow.
                memory::ensure(200 * memchr::memchr_iter(b',', column.get().as_bytes()).count())?;
            }
            let mut put = |label: Option<Cow<str>>, at: usize, item: &RawValue| {
                let next = labels.len();
                let label = || label.map_or_else(|| at.to_string(), Cow::into_owned);
                let row = if has_labels { *labels.entry(label()).or_insert(next) } else { at };
                rows = rows.max(row + 1);
                self.put(row, &name, item)
            };
            if column.get().starts_with('{') {
                parse::<Members>(column)?
                    .0
                    .into_iter()
                    .try_for_each(|(label, item)| put(Some(label), 0, item))?;
            } else {
                let (mut source, mut places) =
                    (serde_json::Deserializer::from_str(column.get()), 0..);
                let each = Items(|item| put(None, places.next().unwrap_or(0), item));
                source.deserialize_seq(each).map_err(damaged)??;
            }
        }
        self.finish(rows)
    }

    fn put(&mut self, row: usize, name: &str, item: &RawValue) -> Result<()> {
        let at = self.places.get(name).copied().unwrap_or(self.names.len());
        if at == self.names.len() {
            self.places.insert(name.to_owned(), at);
            self.names.push(name.to_owned());
            self.columns.push(Vec::new());
        }
        self.check(row + 1)?;
        let (kind, text) = match item.get().as_bytes() {
            [b'"', ..] => (Kind::Text, parse::<String>(item)?.into()),
            b"null" => (Kind::Text, Cow::from("")),
            b"true" | b"false" => (Kind::Flag, item.get().into()),
            [b'[', ..] => {
                let is_plain = |all: &Vec<String>| {
                    !all.is_empty() && !all.iter().any(|name| name.contains(','))
                };
                let names = parse::<Vec<String>>(item).ok().filter(is_plain);
                (Kind::Text, names.map_or(item.get().into(), |all| all.join(", ").into()))
            }
            [b'{', ..] => (Kind::Text, item.get().into()),
            _ => (Kind::Number, item.get().into()),
        };
        let column = &mut self.columns[at];
        let more = (row + 1).saturating_sub(column.len());
        column.try_reserve(more).map_err(|_| Error::Memory(size_of::<Cell>() * row))?;
        column.resize(column.len() + more, Cell::default());
        self.buffer.try_reserve(text.len()).map_err(|_| Error::Memory(self.buffer.len()))?;
        column[row] = Cell::push(&mut self.buffer, kind, &text)?;
        Ok(())
    }

    fn check(&self, rows: usize) -> Result<()> {
        let cells = self.names.len() * rows;
        if self.names.len() > COLUMNS
            || cells as u64 > WORKBOOK_CELLS && cells > 8 * self.buffer.len()
        {
            reject!(
                "the objects have {} names among them, which is over the limit; give all the same names",
                self.names.len()
            );
        }
        Ok(())
    }

    fn finish(mut self, rows: usize) -> Result<Table> {
        self.check(rows)?;
        if rows == 0 {
            (self.names, self.columns) =
                (vec!["value".into(), "deadline".into()], vec![Vec::new(); 2]);
        }
        let missing: usize = self.columns.iter().map(|cells| rows - cells.len()).sum();
        memory::ensure(16 * missing + 4 * rows)?;
        let buffer = Arc::new(self.buffer);
        let column = |mut cells: Vec<Cell>| {
            cells.resize(rows, Cell::default());
            Cells { buffer: buffer.clone(), cells }
        };
        let (columns, lines) =
            (self.columns.into_iter().map(column).collect(), (1..=rows as u32).collect());
        Ok(Table { names: self.names, columns, lines, is_listed: true, ..Table::default() })
    }
}

/// An object's members, in their order and not yet parsed.
struct Members<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> std::result::Result<Self, D::Error> {
        source.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Hands on each item of a list, which may be too long to hold.
struct Items<F>(F);

impl<'de, F: FnMut(&'de RawValue) -> Result<()>> Visitor<'de> for Items<F> {
    type Value = Result<()>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(
        mut self,
        mut list: A,
    ) -> std::result::Result<Result<()>, A::Error> {
        let mut outcome = Ok(());
        while let Some(item) = list.next_element()? {
            outcome = outcome.and_then(|()| self.0(item));
        }
        Ok(outcome)
    }
}

fn parse<'a, T: Deserialize<'a>>(item: &'a RawValue) -> Result<T> {
    serde_json::from_str(item.get()).map_err(damaged)
}

fn damaged(cause: serde_json::Error) -> Error {
    Error::Input(format!("the JSON cannot be read: {cause}; export it again"))
}
