//! The one error type.
//!
//! Messages write an option in backticks, as in `` `dayfirst=True` ``, so that the command line
//! can show the matching flag instead.

use std::path::{Path, PathBuf};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad input, with its place, cause and remedy.
    #[error("{0}")]
    Input(String),
    /// Bad cells in one column: the first few `rows` of `count`. Whoever knows where the column
    /// came from turns the rows into lines of a file.
    #[error("rows {rows:?}: {cause}")]
    Rows { rows: Vec<usize>, count: usize, cause: String },
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: std::io::Error },
    #[error("the must orders cannot all be on time: {0:?}")]
    Infeasible(Conflict),
    /// No machine for this row ever works at the same time as the members that it needs.
    #[error("row {0}: the hours of its machines and its needs never meet")]
    Apart(usize),
    #[error("this needs about {} MB more memory than there is", .0 >> 20)]
    Memory(usize),
    #[error("interrupted")]
    Interrupted,
    /// The evaluator refused a solver's answer.
    #[error("internal error: {0}; please report it, with the input")]
    Internal(String),
}

/// Orders that have to be on time, and are not.
#[derive(Debug)]
pub struct Conflict {
    pub rows: Vec<usize>,
    /// False if the search only failed to find a way.
    pub proven: bool,
    pub obstacle: Obstacle,
    /// The least hours of work that they need, and the hours that their machines have for them.
    pub work: f64,
    pub time: f64,
}

/// What keeps them from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Work,
    /// The proof covers only plans that run lost orders last, and another may be possible.
    LostLast,
    /// What an earlier plan holds in place, because it begins soon or because it has begun.
    Frozen,
    Running,
    /// The rows are steps that cannot start at their pins.
    Pins,
    /// Their steps, which may wait for each other as well as for machines.
    Routes,
}

impl Error {
    pub fn row(row: usize, cause: impl Into<String>) -> Self {
        Self::rows([row], cause)
    }

    pub fn rows(rows: impl IntoIterator<Item = usize>, cause: impl Into<String>) -> Self {
        let mut all = rows.into_iter();
        let rows: Vec<_> = all.by_ref().take(5).collect();
        Self::Rows { count: rows.len() + all.count(), rows, cause: cause.into() }
    }

    /// The error of a book that has only `rows` of another, as that one's.
    pub(crate) fn among(mut self, rows: &[u32]) -> Self {
        if let Self::Infeasible(Conflict { rows: own, .. }) | Self::Rows { rows: own, .. } =
            &mut self
        {
            own.iter_mut().for_each(|row| *row = rows[*row] as usize);
        }
        self
    }

    pub fn io(path: &Path) -> impl Fn(std::io::Error) -> Self {
        |source| Self::Io { path: path.to_owned(), source }
    }

    /// Puts the name of a file in front of a message about its content.
    pub fn within(self, name: &str) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{name}: {message}")),
            other => other,
        }
    }
}

/// Returns early with an [`Error::Input`].
#[macro_export]
macro_rules! reject {
    ($($message:tt)*) => { return Err($crate::Error::Input(format!($($message)*))) };
}
pub use reject;

/// The user's text, quoted, escaped and cut short enough for a one-line message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
