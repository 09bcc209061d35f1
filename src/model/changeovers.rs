//! The time to switch a machine between families.

use foldhash::HashMap;

/// Families are numbered from 0, and times are microseconds. The caller has made sure that each
/// pair that can occur has a time.
#[derive(Debug, Default)]
pub struct Changeovers {
    /// The time to switch to each family from any other that `pairs` does not list.
    pub to: Vec<i64>,
    /// By `(before, after)`. A machine with no family is `None`.
    pub pairs: HashMap<(Option<u32>, u32), i64>,
    /// What each machine is set up for. Those past the end have no family.
    pub initial: Vec<Option<u32>>,
}

impl Changeovers {
    pub fn between(&self, before: Option<u32>, after: u32) -> i64 {
        match self.pairs.get(&(before, after)) {
            Some(&time) => time,
            None if before.is_none_or(|before| before == after) => 0,
            None => self.to[after as usize],
        }
    }

    pub fn initial(&self, machine: usize) -> Option<u32> {
        self.initial.get(machine).copied().flatten()
    }

    pub fn longest(&self) -> i64 {
        self.times().max().unwrap_or(0)
    }

    /// Whether no switch is quicker by way of a third family. A large table is taken not to.
    pub(crate) fn obeys_triangle(&self) -> bool {
        const MOST_CHECKED: usize = 100;
        let families = || 0..self.to.len() as u32;
        let is_direct = |before, after| {
            let by = |via| self.between(before, via) + self.between(Some(via), after);
            families().all(|via| self.between(before, after) <= by(via))
        };
        let mut befores = families().map(Some).chain([None]);
        self.pairs.is_empty()
            || self.to.len() <= MOST_CHECKED
                && befores.all(|before| families().all(|after| is_direct(before, after)))
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = i64> {
        self.to.iter().chain(self.pairs.values()).copied()
    }
}
