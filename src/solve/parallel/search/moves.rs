//! Small random changes. Each is made only if it raises the cost by no more than `bar`.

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
            4 if self.pool.len() * 8 > self.lines[line].orders.len() || self.random.u8(..) < 32 => {
                self.remove(line, bar)
            }
            _ if self.lines.len() > 1 && kind % 3 != 0 => self.cross_exchange(line, bar, spare),
            _ => self.reorder(line, bar, &mut spare[0]),
        }
    }

    /// How many orders move together. Changeovers make longer runs worth keeping.
    #[inline(always)]
    fn run(&mut self, most: usize) -> usize {
        match self.part.has_changeovers() {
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
        let (from, span, head, tail, added) = self.draw_reorder(line, len)?;
        let (own, places) = (&self.lines[line], (from, from + span));
        let orders = &own.orders[from..from + span];
        let parts = [&orders[span - tail..], &orders[head..span - tail], &orders[..head]];
        let change = self.part.trial(line, own, places, &parts, bar, &mut self.work);
        (change <= bar).then_some(())?;
        spare.clear();
        parts.iter().for_each(|part| spare.extend_from_slice(part));
        self.replace(line, places, spare);
        self.learn(added);
        Some(change)
    }

    /// Where a reordering begins, its length, the lengths of the runs at its two ends, and the
    /// changeover time that it adds. Those that add more than is usually accepted are mostly
    /// skipped, which costs O(1).
    #[inline(always)]
    fn draw_reorder(
        &mut self,
        line: usize,
        len: usize,
    ) -> Option<(usize, usize, usize, usize, i64)> {
        let is_picky = self.part.has_changeovers() && self.random.u8(..) >= TUNING.unpicky;
        if is_picky && len > 2 && self.random.f32() < TUNING.by_cuts {
            return self.draw_cuts(line, len);
        }
        for _ in 0..if is_picky { 32 } else { 1 } {
            let span = 2 + if is_picky && self.random.bool() {
                self.below(len - 1)
            } else {
                self.reach(len - 1) - 1
            };
            let from = self.below(len - span + 1);
            let (head, tail) = match self.below(3) {
                0 => (self.run(span - 1), 0),
                1 => (0, self.run(span - 1)),
                _ => {
                    let head = self.run(span - 1);
                    (head, self.run(span - head))
                }
            };
            if !self.part.has_changeovers() {
                return Some((from, span, head, tail, 0));
            }
            let (visits, to) = (&self.lines[line].visits[..], from + span);
            let link = |a: usize, b: usize| {
                visits.get(b).map_or(0, |b| self.part.changeover(visits[a].family, b.family))
            };
            let (mut added, mut last) = (-link(to, to + 1), from);
            for (first, end) in [(to - tail, to), (from + head, to - tail), (from, from + head)] {
                if first < end {
                    (added, last) = (added + link(last, first + 1) - link(first, first + 1), end);
                }
            }
            added += link(last, to + 1);
            self.work += 3;
            if !is_picky || added as f64 <= self.tolerance {
                return Some((from, span, head, tail, added));
            }
        }
        None
    }

    /// Like [`Self::draw_reorder`], for two neighbouring runs of any length that change places. The
    /// second cut is the best of a few for the first, and the third is any that is then tolerable.
    fn draw_cuts(&mut self, line: usize, len: usize) -> Option<(usize, usize, usize, usize, i64)> {
        let (part, draws): (_, [usize; 8]) =
            (self.part, std::array::from_fn(|_| self.below(len + 1)));
        let visits = &self.lines[line].visits[..=len];
        // From the order before one cut to the order after another.
        let link = |a: usize, b: usize| {
            visits.get(b + 1).map_or(0, |b| part.changeover(visits[a].family, b.family))
        };
        let first = draws[0];
        let second = draws[2..]
            .iter()
            .copied()
            .filter(|&cut| cut != first)
            .min_by_key(|&cut| link(first, cut) - link(cut, cut))?;
        let opened = link(first, second) - link(first, first) - link(second, second);
        // The third cut comes after the second, going round the end of the line if need be.
        let count = (first + len - second) % (len + 1);
        self.work += 8;
        for step in 0..count {
            let offset = draws[1] * count / (len + 1) + step;
            let third = second + 1 + if offset < count { offset } else { offset - count };
            let third = if third > len { third - len - 1 } else { third };
            let added = opened + link(second, third) + link(third, first) - link(third, third);
            if added as f64 <= self.tolerance {
                let mut cuts = [first, second, third];
                cuts.sort_unstable();
                self.work += step as u64 / 3;
                return Some((cuts[0], cuts[2] - cuts[0], cuts[1] - cuts[0], 0, added));
            }
        }
        self.work += count as u64 / 3;
        None
    }

    /// Keeps the tolerance near the added changeover time that few accepted moves exceed.
    fn learn(&mut self, added: i64) {
        let excess = added as f64 - self.tolerance;
        self.tolerance += if excess > 0.0 { 0.2 * excess } else { -0.002 * self.tolerance };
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
                (from_a + self.run(len_a - from_a), from_b)
            }
            _ => (from_a + self.run(len_a - from_a), from_b + self.run(len_b - from_b)),
        };
        let (line_a, line_b) = (&self.lines[a], &self.lines[b]);
        let (run_a, run_b) = (&line_a.orders[from_a..to_a], &line_b.orders[from_b..to_b]);
        let most_saved = line_b.cost() - line_b.visits[from_b].spent;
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
        let change =
            swap + part.trial(line, own, (from, to), &[&[order]], bar - swap, &mut self.work);
        (change <= bar).then_some(())?;
        self.pool.swap_remove(at);
        self.pool.extend_from_slice(&own.orders[from..to]);
        self.replace(line, (from, to), &[order]);
        Some(change)
    }

    /// Sends an order to the pool.
    fn remove(&mut self, line: usize, bar: f64) -> Option<f64> {
        let from = self.below(Some(self.lines[line].orders.len()).filter(|&len| len > 0)?);
        let (own, order) = (&self.lines[line], self.lines[line].orders[from]);
        let value = self.part.tracks[line].tasks[order as usize].value;
        let change =
            value + self.part.trial(line, own, (from, from + 1), &[], bar - value, &mut self.work);
        (change <= bar).then_some(())?;
        self.pool.push(order);
        self.replace(line, (from, from + 1), &[]);
        Some(change)
    }
}
