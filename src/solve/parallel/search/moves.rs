//! Small random changes. Each is made only if it raises the cost by no more than `bar`, with
//! the drag of the changeovers that it adds.

use super::subproblem::Current;
use super::tuning::TUNING;

impl Current<'_> {
    /// Tries one move, and gives the change in cost if it was made.
    #[inline]
    pub fn try_move(&mut self, bar: f64, spare: &mut [Vec<u16>; 2]) -> Option<f64> {
        self.work += 8;
        let (line, kind) = (self.below(self.lines.len()), self.below(16));
        match kind {
            0..4 if !self.pool.is_empty() => self.insert(line, bar),
            _ if self.lines.len() > 1 && kind % 3 != 0 => self.cross_exchange(line, bar, spare),
            _ => self.reorder(line, bar, &mut spare[0]),
        }
    }

    /// How many orders move together. Changeovers make longer runs worth keeping, above all of one
    /// family.
    #[inline(always)]
    fn run(&mut self, line: usize, from: usize, most: usize) -> usize {
        match self.part.has_changeovers() {
            true if self.random.f64() < TUNING.whole_runs => {
                self.lines[line].run_len(from).min(most)
            }
            true => self.reach(most.min(24)),
            false if self.random.u8(..) < 200 => 1,
            false => (2 + self.below(2)).min(most),
        }
    }

    fn replace(&mut self, line: usize, (from, to): (usize, usize), orders: &[u16]) {
        let own = &mut self.lines[line];
        own.orders.splice(from..to, orders.iter().copied());
        self.work += 10 + 2 * (own.orders.len() - from) as u64;
        self.part.refresh(line, own, from, &mut self.pool);
    }

    /// Moves a run of orders along its line, or swaps two runs.
    pub fn reorder(&mut self, line: usize, bar: f64, spare: &mut Vec<u16>) -> Option<f64> {
        let len = Some(self.lines[line].orders.len()).filter(|&len| len > 1)?;
        let span = 1 + self.reach(len - 1);
        let from = self.below(len - span + 1);
        let run = self.run(line, from, span - 1);
        // The lengths of the runs at the two ends, which change places.
        let (head, tail) = match self.below(3) {
            0 => (run, 0),
            1 => (0, run),
            _ => (run, self.run(line, from + span - 1, span - run)),
        };
        let (own, places) = (&self.lines[line], (from, from + span));
        let orders = &own.orders[from..from + span];
        let parts = [&orders[span - tail..], &orders[head..span - tail], &orders[..head]];
        let joints = |parts: &[&[u16]]| self.part.joints(line, own, places, parts);
        let bar =
            bar - self.drag * (joints(&parts) - joints(&[parts[2], parts[1], parts[0]])) as f64;
        (bar >= own.visits[from].spent - own.cost()).then_some(())?;
        let change = self.part.trial(line, own, places, &parts, bar, &mut self.work);
        (change <= bar).then_some(())?;
        spare.clear();
        parts.iter().for_each(|part| spare.extend_from_slice(part));
        self.replace(line, places, spare);
        Some(change)
    }

    /// Exchanges runs between two lines. One run may be empty, or both may be whole tails.
    pub fn cross_exchange(&mut self, a: usize, bar: f64, spare: &mut [Vec<u16>; 2]) -> Option<f64> {
        let b = (a + 1 + self.below(self.lines.len() - 1)) % self.lines.len();
        let (len_a, len_b) = (self.lines[a].orders.len(), self.lines[b].orders.len());
        let from_a = self.below(Some(len_a).filter(|&len| len > 0)?);
        let near = self.across(a, from_a, b);
        let kind = self.below(16);
        let aside = if kind < 10 { self.below(2) } else { self.reach(len_b + 1) };
        let from_b =
            if self.random.bool() { near + aside } else { near.saturating_sub(aside) }.min(len_b);
        let (to_a, to_b) = match kind {
            0 | 1 => (len_a, len_b),
            _ if kind.is_multiple_of(3) || from_b == len_b => {
                (from_a + self.run(a, from_a, len_a - from_a), from_b)
            }
            _ => (
                from_a + self.run(a, from_a, len_a - from_a),
                from_b + self.run(b, from_b, len_b - from_b),
            ),
        };
        let (line_a, line_b) = (&self.lines[a], &self.lines[b]);
        let (run_a, run_b) = (&line_a.orders[from_a..to_a], &line_b.orders[from_b..to_b]);
        let joints = |run_a, run_b| {
            self.part.joints(a, line_a, (from_a, to_a), &[run_a])
                + self.part.joints(b, line_b, (from_b, to_b), &[run_b])
        };
        let bar = bar - self.drag * (joints(run_b, run_a) - joints(run_a, run_b)) as f64;
        let most_saved = line_b.cost() - line_b.visits[from_b].spent;
        (bar + most_saved >= line_a.visits[from_a].spent - line_a.cost()).then_some(())?;
        let first =
            self.part.trial(a, line_a, (from_a, to_a), &[run_b], bar + most_saved, &mut self.work);
        (first <= bar + most_saved).then_some(())?;
        let change = first
            + self.part.trial(b, line_b, (from_b, to_b), &[run_a], bar - first, &mut self.work);
        (change <= bar).then_some(())?;
        for (spare, run) in spare.iter_mut().zip([run_a, run_b]) {
            spare.clear();
            spare.extend_from_slice(run);
        }
        self.replace(a, (from_a, to_a), &spare[1]);
        self.replace(b, (from_b, to_b), &spare[0]);
        Some(change)
    }

    /// Takes an order from the pool, in place of up to two others.
    pub fn insert(&mut self, line: usize, bar: f64) -> Option<f64> {
        let at = self.below(self.pool.len());
        let (part, order) = (self.part, self.pool[at]);
        let tasks = &part.tracks[line].tasks;
        let task = &tasks[order as usize];
        let last = self.lines[line].place_of(task.latest - task.duration);
        let first = self.lines[line].place_of(task.release).min(last);
        let from = last + 1 - self.reach(last + 1 - first);
        let from = if self.random.bool() { from } else { first + last - from };
        let to = (from + self.below(5).div_ceil(2)).min(self.lines[line].orders.len());
        let own = &self.lines[line];
        let before = &own.visits[from];
        (part.finish(before.finish, before.family, task) <= task.latest).then_some(())?;
        let values = own.orders[from..to].iter().map(|&order| tasks[order as usize].value);
        let swap = values.sum::<f64>() - task.value;
        let joints = |run| part.joints(line, own, (from, to), &[run]);
        let inner = own.visits[to].switched - own.visits[(from + 1).min(to)].switched;
        let bar =
            bar - self.drag * (joints(&[order]) - joints(&own.orders[from..to]) - inner) as f64;
        let change =
            swap + part.trial(line, own, (from, to), &[&[order]], bar - swap, &mut self.work);
        (change <= bar).then_some(())?;
        self.pool.swap_remove(at);
        self.pool.extend_from_slice(&own.orders[from..to]);
        self.replace(line, (from, to), &[order]);
        Some(change)
    }
}
