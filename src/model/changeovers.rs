//! The time to switch a machine between families.

use foldhash::HashMap;

#[derive(Clone, Debug)]
pub struct Changeovers {
    pub tables: Vec<ChangeoverTable>,
    /// Each machine's table. Those past the end have the first.
    pub table_of: Vec<u32>,
    /// What each machine is set up for. Those past the end have no family.
    pub initial: Vec<Option<u32>>,
}

impl Changeovers {
    pub fn table_of(&self, machine: usize) -> usize {
        self.table_of.get(machine).map_or(0, |&at| at as usize)
    }

    pub fn on(&self, machine: usize) -> &ChangeoverTable {
        &self.tables[self.table_of(machine)]
    }

    /// Whether no changeover is quicker by way of a third family.
    pub fn obey_triangle(&self) -> bool {
        self.tables.iter().all(ChangeoverTable::obeys_triangle)
    }

    pub fn initial(&self, machine: usize) -> Option<u32> {
        self.initial.get(machine).copied().flatten()
    }

    pub fn longest(&self) -> i64 {
        self.tables.iter().map(|table| table.longest).max().unwrap_or(0)
    }
}

/// Families are numbered from 0, and a machine with none is `None`. The caller has made sure that
/// each pair that can occur has a time.
#[derive(Clone, Debug)]
pub struct ChangeoverTable {
    /// The time to switch to each family from any other that has no pair with it.
    to: Vec<i64>,
    pairs: Pairs,
    pub longest: i64,
}

#[derive(Clone, Debug)]
enum Pairs {
    /// Every time: a row for no family, and then one for each.
    Dense(Vec<i64>),
    Sparse(HashMap<(Option<u32>, u32), i64>),
}

impl ChangeoverTable {
    /// Each of `pairs` is a family before, one after, and a time.
    pub fn new(
        to: Vec<i64>,
        pairs: impl ExactSizeIterator<Item = (Option<u32>, u32, i64)>,
    ) -> Self {
        let count = to.len();
        let mut table = Self { to, pairs: Pairs::Sparse(HashMap::default()), longest: 0 };
        table.pairs = if count * count <= (4 * pairs.len()).max(1 << 12) {
            let mut times = Vec::with_capacity((count + 1) * count);
            times.extend(table.befores().flat_map(|before| table.row(before)));
            pairs.for_each(|(before, after, time)| times[table.place(before, after)] = time);
            Pairs::Dense(times)
        } else {
            Pairs::Sparse(pairs.map(|(before, after, time)| ((before, after), time)).collect())
        };
        table.longest = table.times().max().unwrap_or(0);
        table
    }

    /// The same table in a `unit` that divides every time.
    pub(crate) fn in_units(&self, unit: i64) -> Self {
        let scaled = |times: &[i64]| times.iter().map(|time| time / unit).collect();
        let pairs = match &self.pairs {
            Pairs::Dense(times) => Pairs::Dense(scaled(times)),
            Pairs::Sparse(times) => {
                Pairs::Sparse(times.iter().map(|(&pair, time)| (pair, time / unit)).collect())
            }
        };
        Self { to: scaled(&self.to), pairs, longest: self.longest / unit }
    }

    pub fn families(&self) -> usize {
        self.to.len()
    }

    fn befores(&self) -> impl Iterator<Item = Option<u32>> + use<> {
        [None].into_iter().chain((0..self.to.len() as u32).map(Some))
    }

    fn row(&self, before: Option<u32>) -> impl Iterator<Item = i64> {
        (0..self.to.len() as u32).map(move |after| self.between(before, after))
    }

    #[inline(always)]
    fn place(&self, before: Option<u32>, after: u32) -> usize {
        before.map_or(0, |family| family as usize + 1) * self.to.len() + after as usize
    }

    #[inline]
    pub fn between(&self, before: Option<u32>, after: u32) -> i64 {
        match &self.pairs {
            Pairs::Dense(times) => times[self.place(before, after)],
            Pairs::Sparse(times) => match times.get(&(before, after)) {
                Some(&time) => time,
                None if before.is_none_or(|before| before == after) => 0,
                None => self.to[after as usize],
            },
        }
    }

    /// For each family, the least time to it from another that `is_present`, or else `i64::MAX`.
    pub(crate) fn least_from_others(&self, is_present: &[bool]) -> Vec<i64> {
        let (mut least, mut listed) = (vec![i64::MAX; self.to.len()], vec![0; self.to.len()]);
        let mut note = |before: Option<u32>, after: usize, time: i64| {
            if before.is_some_and(|other| other as usize != after && is_present[other as usize]) {
                (least[after], listed[after]) = (least[after].min(time), listed[after] + 1);
            }
        };
        match &self.pairs {
            Pairs::Dense(_) => self.befores().for_each(|a| {
                self.row(a).enumerate().for_each(|(b, duration)| note(a, b, duration))
            }),
            Pairs::Sparse(times) => {
                times.iter().for_each(|(&(a, b), &duration)| note(a, b as usize, duration))
            }
        }
        let present = is_present.iter().filter(|&&has| has).count();
        let has_unlisted = |at: usize| listed[at] + usize::from(is_present[at]) < present;
        (0..least.len())
            .map(|at| least[at].min(if has_unlisted(at) { self.to[at] } else { i64::MAX }))
            .collect()
    }

    /// Whether no switch is quicker by way of a third family. A large table is taken not to.
    pub(crate) fn obeys_triangle(&self) -> bool {
        const MOST_CHECKED: usize = 100;
        let families = || 0..self.to.len() as u32;
        let is_direct = |before, after| {
            let by = |via| self.between(before, via) + self.between(Some(via), after);
            families().all(|via| self.between(before, after) <= by(via))
        };
        matches!(&self.pairs, Pairs::Sparse(times) if times.is_empty())
            || self.to.len() <= MOST_CHECKED
                && self.befores().all(|before| families().all(|after| is_direct(before, after)))
    }

    pub(crate) fn times(&self) -> Box<dyn Iterator<Item = i64> + '_> {
        match &self.pairs {
            Pairs::Dense(times) => Box::new(times.iter().copied()),
            Pairs::Sparse(times) => Box::new(self.to.iter().chain(times.values()).copied()),
        }
    }
}
