//! Small random changes: a run of orders moves, or trades places with another.

use super::anneal::Annealer;
use super::line::Line;
use super::tuning::TUNING;
use crate::model::Aim;

/// The orders in a range of places.
type Run = (usize, usize);

impl Annealer<'_> {
    pub fn try_move(&mut self, spare: &mut [Vec<u32>; 2]) -> Option<()> {
        self.steps += 12;
        let (a, from) = self.source()?;
        let run = self.run_at(a, from);
        let b = self.random.usize(..self.lines.len());
        let place = self.place_near(a, run, b);
        let other = match self.random.u8(..16) {
            0 if a != b => {
                return self.exchange(
                    (a, (from, self.lines[a].loose())),
                    (b, (place, self.lines[b].loose())),
                    spare,
                );
            }
            1..8 if place < self.lines[b].loose() => self.run_at(b, place),
            _ => (place, place),
        };
        if a == b {
            self.reorder(a, run.min(other), run.max(other), &mut spare[0])
        } else {
            self.exchange((a, run), (b, other), spare)
        }
    }

    /// A line and a place on it. For lateness, it is often that of a late order.
    fn source(&mut self) -> Option<(usize, usize)> {
        let is_picky = self.aim == Aim::Soonest && self.random.u8(..4) == 0;
        let mut found = None;
        for _ in 0..if is_picky { TUNING.tried } else { 1 } {
            let at = self.random.usize(..self.lines.len());
            let line = &self.lines[at];
            let place = self.random.usize(..Some(line.loose()).filter(|&len| len > 0)?);
            found = Some((at, place));
            if line.visits[place + 1].sums.lateness > line.visits[place].sums.lateness {
                break;
            }
        }
        found
    }

    /// One order, a few, or all of one family that stand together there.
    fn run_at(&mut self, line: usize, place: usize) -> Run {
        let (own, kind) = (&self.lines[line], self.random.u8(..8));
        let is_kin = |at: &usize| family(own, *at) == family(own, place);
        match kind {
            0..3 if self.timing.instance.has_changeovers => (
                (0..place)
                    .rev()
                    .take_while(is_kin)
                    .take_while(|_| kind > 0)
                    .last()
                    .unwrap_or(place),
                (place..own.loose()).take_while(is_kin).last().unwrap_or(place) + 1,
            ),
            3 => (place, own.loose().min(place + self.random.usize(2..=4))),
            _ => (place, place + 1),
        }
    }

    /// A place on line `b` at about the time of a run on line `a`, often beside its family.
    fn place_near(&mut self, a: usize, (from, _): Run, b: usize) -> usize {
        let (instance, own, other) = (self.timing.instance, &self.lines[a], &self.lines[b]);
        let time = |line: &Line, free| match std::ptr::eq(own.class, other.class) {
            true => free,
            false => instance.elapsed(line.class, free) as i64,
        };
        let now = time(own, own.visits[from].state.free);
        let level = other.visits[1..].partition_point(|visit| time(other, visit.state.free) <= now);
        let reach =
            2 << self.random.u32(..=(other.rows.len() + 1).ilog2()).min(self.random.u32(..8));
        let place =
            (level + self.random.usize(..=2 * reach)).saturating_sub(reach).min(other.loose());
        if !instance.has_changeovers || self.random.bool() {
            return place;
        }
        let (kin, is_forward) = (family(own, from), self.random.bool());
        let mut places = (0..TUNING.tried).map_while(|step| match is_forward {
            true => Some(place + step).filter(|&at| at < other.loose()),
            false => place.checked_sub(step + 1),
        });
        places
            .find(|&at| family(other, at) == kin)
            .map_or(place, |at| at + usize::from(self.random.bool()))
    }

    /// Swaps two runs of one line. One may be empty.
    fn reorder(&mut self, at: usize, first: Run, second: Run, spare: &mut Vec<u32>) -> Option<()> {
        (first.1 <= second.0).then_some(())?;
        let (line, whole) = (&self.lines[at], (first.0, second.1));
        let parts = [second, (first.1, second.0), first].map(|(from, to)| &line.rows[from..to]);
        (parts.iter().filter(|part| part.is_empty()).count() < 2).then_some(())?;
        let (change, end) = line.trial(&self.timing, whole, &parts, 0, &mut self.steps)?;
        spare.clear();
        parts.iter().for_each(|part| spare.extend_from_slice(part));
        self.accepts(change, &[(at, end)]).then(|| self.replace(at, whole, spare))
    }

    /// Swaps runs of two lines. The second may be empty.
    fn exchange(
        &mut self,
        (a, own): (usize, Run),
        (b, other): (usize, Run),
        spare: &mut [Vec<u32>; 2],
    ) -> Option<()> {
        let (timing, line_a, line_b) = (&self.timing, &self.lines[a], &self.lines[b]);
        let runs = [&line_a.rows[own.0..own.1], &line_b.rows[other.0..other.1]];
        let (first, end_b) = line_b.trial(
            timing,
            other,
            &runs[..1],
            line_a.at_stake(timing, own),
            &mut self.steps,
        )?;
        let (second, end_a) =
            line_a.trial(timing, own, &runs[1..], -first.loss, &mut self.steps)?;
        for (spare, run) in spare.iter_mut().zip(runs) {
            spare.clear();
            spare.extend_from_slice(run);
        }
        self.accepts(first + second, &[(a, end_a), (b, end_b)]).then(|| {
            self.replace(a, own, &spare[1]);
            self.replace(b, other, &spare[0]);
        })
    }

    fn replace(&mut self, at: usize, (from, to): Run, rows: &[u32]) {
        let line = &mut self.lines[at];
        line.rows.splice(from..to, rows.iter().copied());
        self.steps += (10 + 2 * line.rows.len() - from) as u64;
        line.refresh(&self.timing, from);
    }
}

fn family(line: &Line, place: usize) -> u32 {
    line.visits[place + 1].state.family
}
