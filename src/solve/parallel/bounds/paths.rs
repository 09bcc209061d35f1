//! One class's most rewarding sequence, as a longest path over time and families.
//!
//! It relaxes the rules in three ways, so no real sequence earns more: an order may come again once
//! another has come between, its changeover need not wait for its release, and each span of time is
//! rounded down to whole cells.

use crate::solve::parallel::instance::{Instance, MachineClass};

/// A reward, above the 16 bits that tell which open order comes first. 0 is the empty sequence.
type Label = i64;

pub struct Paths {
    /// For each cell, the orders that can start there, and what each then keeps of its value.
    starts: Vec<Vec<(u16, i64)>>,
    /// By open order, in cells.
    durations: Vec<usize>,
    families: Vec<usize>,
    /// By the family before, or the class's own after those, and then by the family after.
    changeovers: Vec<Vec<usize>>,
    begin: usize,
    /// By cell and family: the best two sequences, with unlike first orders, that start no sooner.
    onward: Vec<[Label; 2]>,
}

/// How a bound sees an instance.
pub struct Scale {
    /// The ticks in a cell.
    pub cell: i64,
    /// The families of the open orders, rising.
    pub families: Vec<u32>,
    /// Costs are multiplied by 2 to this power.
    pub power: i32,
}

impl Scale {
    /// Rounded up.
    pub fn reward(&self, cost: i128) -> i64 {
        (if self.power >= 0 { cost << self.power } else { -(-cost >> -self.power) }) as i64
    }

    /// The most whole cost that a reward can stand for.
    pub fn cost(&self, reward: i128) -> i128 {
        if self.power >= 0 { reward >> self.power } else { reward << -self.power }
    }
}

impl Paths {
    /// An order that `is_brief` takes no cell on some class. It is on no path, but may be a short cut.
    pub fn new(
        instance: &Instance,
        class: &MachineClass,
        scale: &Scale,
        is_brief: &[bool],
    ) -> Self {
        let cells = |ticks: i64| (ticks / scale.cell) as usize;
        let rows = || instance.open.iter().map(|&row| row as usize);
        let number =
            |row: usize| scale.families.partition_point(|&it| it < instance.jobs[row].family);
        let families: Vec<_> = rows().map(number).collect();
        let from = |&before: &u32| {
            scale.families.iter().map(|&after| cells(class.changeover(before, after))).collect()
        };
        let mut changeovers: Vec<Vec<_>> =
            scale.families.iter().chain([&class.start.family]).map(from).collect();
        for via in (0..scale.families.len())
            .filter(|via| families.iter().zip(is_brief).any(|it| it == (via, &true)))
        {
            let onward = changeovers[via].clone();
            for times in &mut changeovers {
                let first = times[via];
                times
                    .iter_mut()
                    .zip(&onward)
                    .for_each(|(time, rest)| *time = (first + rest).min(*time));
            }
        }
        let durations: Vec<_> = rows().map(|row| cells(class.durations[row].max(0))).collect();
        let end = rows().map(|row| cells(class.windows[row].latest.max(0))).max().unwrap_or(0) + 1;
        let mut starts = vec![Vec::new(); end];
        for (order, row) in
            rows().enumerate().filter(|&(order, row)| !is_brief[order] && class.durations[row] > 0)
        {
            let window = class.windows[row];
            for finish in cells(window.release.max(class.start.free)) + durations[order]
                ..=cells(window.latest.max(0))
            {
                let kept = instance.jobs[row].value
                    - instance.cost(class, row as u32, finish as i64 * scale.cell);
                starts[finish - durations[order]].push((order as u16, scale.reward(kept)));
            }
        }
        let onward = vec![[0; 2]; (end + 1) * scale.families.len()];
        Self { starts, durations, families, changeovers, begin: cells(class.start.free), onward }
    }

    /// The greatest reward, if each order costs its `dual`. It visits the orders of that sequence.
    pub fn longest(&mut self, duals: &[i64], mut visit: impl FnMut(usize)) -> i64 {
        let count = self.changeovers.len() - 1;
        // By cell and family: the best sequence that begins with a change to another family.
        let mut changed = vec![0; self.onward.len()];
        for cell in (self.begin..self.starts.len()).rev() {
            self.onward.copy_within((cell + 1) * count..(cell + 2) * count, cell * count);
            for &(order, kept) in &self.starts[cell] {
                let (at, family) = (order as usize, self.families[order as usize]);
                let finish = cell + self.durations[at];
                let rest = self
                    .after(finish, family, family, Some(order))
                    .max(changed[finish * count + family]);
                let label = (kept - duals[at] + (rest >> 16)) << 16 | Label::from(order);
                let [best, second] = &mut self.onward[cell * count + family];
                let loser = if *best as u16 == order { 0 } else { label.min(*best) };
                (*best, *second) = (label.max(*best), loser.max(*second));
                debug_assert!(*second >> 16 == 0 || *best as u16 != *second as u16);
            }
            for before in 0..count {
                let others = (0..count).filter(|&after| after != before);
                changed[cell * count + before] =
                    others.map(|after| self.after(cell, before, after, None)).fold(0, Label::max);
            }
        }
        let (mut cell, mut before, mut last, mut most) = (self.begin, count, None, None);
        loop {
            let labels = (0..count).map(|after| self.after(cell, before, after, last));
            let label = labels.fold(0, Label::max);
            let most = *most.get_or_insert(label >> 16);
            if label >> 16 == 0 {
                return most;
            }
            let (order, family) = (label as u16 as usize, self.families[label as u16 as usize]);
            visit(order);
            cell += self.changeovers[before][family];
            while self.onward[(cell + 1) * count + family].contains(&label) {
                cell += 1;
            }
            (cell, before, last) = (cell + self.durations[order], family, Some(order as u16));
        }
    }

    /// The best sequence that goes on in family `after`, but not with the order `last`.
    #[inline(always)]
    fn after(&self, cell: usize, before: usize, after: usize, last: Option<u16>) -> Label {
        let place = (cell + self.changeovers[before][after]) * (self.changeovers.len() - 1) + after;
        let [best, second] = self.onward.get(place).copied().unwrap_or_default();
        if last == Some(best as u16) { second } else { best }
    }
}
