//! Simulated annealing of some lines for the last of the aims.

use super::line::Line;
use super::timing::{Rank, Sums, Timing};
use super::tuning::TUNING;
use crate::Cutoff;
use crate::model::Aim;

pub struct Annealer<'a> {
    pub timing: Timing<'a>,
    pub aim: Aim,
    pub lines: Vec<Line<'a>>,
    pub random: fastrand::Rng,
    pub steps: u64,
    /// In ticks.
    temperature: f64,
    /// The last finish of the best plan so far, in elapsed ticks.
    makespan: i64,
}

impl<'a> Annealer<'a> {
    pub fn new(timing: Timing<'a>, lines: Vec<Line<'a>>, random: fastrand::Rng) -> Self {
        let aim = timing.aims.iter().last().expect("there is an aim");
        Self { timing, aim, lines, random, steps: 0, temperature: 0.0, makespan: 0 }
    }

    /// The rank and the rows of the best lines met in about that many `steps`.
    pub fn run(mut self, steps: u64, cutoff: &Cutoff) -> ((Rank, i64), Vec<Vec<u32>>) {
        let rows = |lines: &[Line]| lines.iter().map(|line| line.rows.clone()).collect();
        let (mut best, (hottest, coldest)) =
            ((self.rank(), rows(&self.lines)), self.temperatures());
        self.makespan = self.end();
        let mut spare = Default::default();
        for cooling in 1..=TUNING.coolings {
            let share = cooling as f64 / TUNING.coolings as f64;
            self.temperature = hottest * (coldest / hottest).powf(share);
            while (self.steps as f64) < steps as f64 * share && cutoff.check().is_ok() {
                for _ in 0..(steps / TUNING.coolings / 50).clamp(1, 1000) {
                    self.try_move(&mut spare);
                }
                if self.rank() < best.0 {
                    (best, self.makespan) = ((self.rank(), rows(&self.lines)), self.end());
                }
            }
        }
        best
    }

    /// The last finish of the machines that end here.
    fn end(&self) -> i64 {
        let ending = self.lines.iter().filter(|line| line.guard.is_none());
        ending.map(|line| line.end(&self.timing)).fold(self.timing.instance.held_until, i64::max)
    }

    /// Among equals, the lines that leave the most room for the next part rank first.
    fn rank(&self) -> (Rank, i64) {
        let sums = self.lines.iter().fold(Sums::default(), |sums, line| sums + line.last().sums);
        let guarded = self.lines.iter().filter(|line| line.guard.is_some());
        let taken =
            guarded.fold(sums.changeovers, |sum, line| sum.saturating_add(line.last().state.free));
        (self.timing.rank(sums, self.end()), taken)
    }

    fn temperatures(&self) -> (f64, f64) {
        let (mut work, mut orders, mut switching, mut switches) = (1.0, 0.0f64, 1.0, 0.0f64);
        for line in &self.lines {
            for (&row, pair) in line.rows.iter().zip(line.visits.windows(2)) {
                let changeover = (pair[1].sums - pair[0].sums).changeovers as f64;
                (work, orders) = (work + line.class.durations[row as usize] as f64, orders + 1.0);
                (switching, switches) = (switching + changeover, switches + changeover.min(1.0));
            }
        }
        let (unit, (hottest, coldest)) = match self.aim {
            Aim::Soonest => (work / orders.max(1.0), TUNING.soonest),
            Aim::Finish => (work / orders.max(1.0), TUNING.finish),
            Aim::Changeovers => (switching / switches.max(1.0), TUNING.changeovers),
        };
        (unit * hottest, unit * coldest)
    }

    /// Whether to make a `change`, which gives some lines new ends in working ticks.
    #[inline]
    pub fn accepts(&mut self, change: Sums, ends: &[(usize, i64)]) -> bool {
        if change.loss != 0 {
            return change.loss < 0;
        }
        let instance = self.timing.instance;
        let elapsed = |line: &Line, work: i64| {
            if work > line.class.start.free { instance.elapsed(line.class, work) as i64 } else { 0 }
        };
        for aim in self.timing.aims.iter().take_while(|&aim| aim != self.aim) {
            let is_over = |&(at, end): &(usize, i64)| {
                self.lines[at].guard.is_none() && elapsed(&self.lines[at], end) > self.makespan
            };
            let rise = match aim {
                Aim::Soonest => change.lateness,
                Aim::Changeovers => change.changeovers.into(),
                Aim::Finish => ends.iter().any(is_over).into(),
            };
            if rise != 0 {
                return rise < 0;
            }
        }
        // Only the last machine counts, so the search presses on all that are near it.
        let target = self.makespan as f64 - 1.0 - 2.0 * self.temperature;
        let pressure = |line: &Line, end: i64| match (self.aim, line.guard) {
            (Aim::Changeovers, _) | (Aim::Soonest, None) => 0.0,
            (_, Some(_)) => TUNING.pull * end as f64,
            (Aim::Finish, None) => (elapsed(line, end) as f64 - target).max(0.0),
        };
        let mut rise = change.changeovers as f64
            * if self.aim == Aim::Changeovers { 1.0 } else { TUNING.drag };
        if self.aim == Aim::Soonest {
            rise += change.lateness as f64 / instance.tick as f64;
        }
        for (line, end) in ends.iter().map(|&(at, end)| (&self.lines[at], end)) {
            rise += pressure(line, end) - pressure(line, line.last().state.free);
        }
        rise <= 0.0 || rise < -self.temperature * self.random.f64().ln()
    }
}
