//! What the writers of tables share.

use std::io::{self, Write};
use std::ops::Range;

use crate::columns::Field;
use crate::threads;

/// Named columns of one length.
pub type Columns<'a> = [(String, Field<'a>)];

/// Rows whose text stays in a core's cache.
const BLOCK: usize = 2048;

pub fn rows(columns: &Columns) -> usize {
    columns.first().map_or(0, |(_, field)| field.rows())
}

/// Writes what `show` appends for each row. All cores make text, while one also writes the last lot.
pub fn each_row(
    columns: &Columns,
    out: &mut (dyn Write + Send),
    show: impl Fn(usize, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    enum Task<'a> {
        Write(&'a [Vec<u8>], &'a mut (dyn Write + Send)),
        Show(Range<usize>, &'a mut Vec<u8>),
    }
    let run = |task: Task| match task {
        Task::Write(texts, out) => texts.iter().try_for_each(|text| out.write_all(text)),
        Task::Show(rows, text) => {
            for (_, field) in columns {
                if let Field::Cells(cells) = field {
                    cells.warm(rows.clone());
                }
            }
            rows.for_each(|row| show(row, text));
            Ok(())
        }
    };
    let blocks = 8 * threads::workers();
    let [mut ready, mut next] = [(); 2].map(|()| vec![Vec::new(); blocks]);
    for lot in threads::ranges(rows(columns), blocks * BLOCK).chain([Range::default()]) {
        next.iter_mut().for_each(Vec::clear);
        let parts = threads::ranges(lot.len(), BLOCK).zip(&mut next);
        let shows = parts
            .map(|(part, text)| Task::Show(lot.start + part.start..lot.start + part.end, text));
        let tasks: Vec<_> = [Task::Write(&ready, &mut *out)].into_iter().chain(shows).collect();
        threads::map(tasks.into_iter(), run).into_iter().collect::<io::Result<()>>()?;
        std::mem::swap(&mut ready, &mut next);
    }
    Ok(())
}
