//! What steps use up, and when it arrives. Each item has a whole unit of its own.

use std::sync::Arc;

use super::lists::Lists;

#[derive(Clone, Debug)]
pub struct Stock {
    /// The items that each row takes, each once, with their quantities.
    pub uses: Lists<(u32, i64)>,
    /// For each item, rising times and all that has come by each. The caller has made sure that
    /// there is enough in the end.
    pub supplies: Arc<[Vec<(i64, i64)>]>,
}

impl Stock {
    pub(super) fn take(&self, rows: &[u32]) -> Self {
        Self { uses: self.uses.take(rows), supplies: self.supplies.clone() }
    }
}
