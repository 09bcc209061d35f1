//! What tells apart plans of the same loss.

use super::evaluator::order_finishes;
use super::{Runner, Schedule};
use crate::Result;
use crate::model::Aim;
use crate::time::{Micros, to_hours};

#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    pub lateness: Micros,
    pub changeovers: Micros,
    pub makespan: Micros,
}

impl Figures {
    pub fn in_hours(self) -> [f64; 3] {
        [self.lateness, self.changeovers, self.makespan].map(to_hours)
    }

    pub fn of(self, aim: Aim) -> Micros {
        match aim {
            Aim::Soonest => self.lateness,
            Aim::Changeovers => self.changeovers,
            Aim::Finish => self.makespan,
        }
    }
}

impl Schedule {
    pub fn figures(&self) -> Result<Figures> {
        let placed = self.placements().into_iter().flatten();
        let changeovers = placed.map(|placed| Micros::from(placed.changeover)).sum();
        let mut figures = Figures { changeovers, ..Figures::default() };
        let timetable = self.timetable()?;
        let finishes = timetable.finishes(self.case.planned());
        for (row, finish) in order_finishes(&self.case, self.sequence(), finishes) {
            figures.lateness = figures.lateness.saturating_add(self.case.lateness(row, finish));
            figures.makespan = figures.makespan.max(finish);
        }
        Ok(figures)
    }

    /// Whether a machine stands idle, in open hours, while a lost order waits that it could make.
    pub fn idles_while_late(&self) -> bool {
        let (case, terms) = (&self.case, self.case.terms());
        let can_idle = terms.release.is_some() && case.routes().is_none();
        let Some(placements) = self.placements().filter(|_| can_idle) else {
            return false;
        };
        let machines =
            placements.iter().map(|placed| placed.machine as usize + 1).max().unwrap_or(0);
        let (runner, mut finishes) = (Runner::new(case, machines), vec![0; machines]);
        // The machines that have waited for a release, and until when.
        let mut waits = Vec::<(usize, Micros)>::new();
        self.sequence().iter().zip(placements).any(|(&row, placed)| {
            let (row, machine) = (row as usize, placed.machine as usize);
            let (clock, release) = (runner.clock(machine), terms.release(row));
            let before = std::mem::replace(&mut finishes[machine], placed.finish);
            if clock.working(release) > clock.working(before) {
                waits.push((machine, release));
            }
            let had_room = |&(machine, until): &(usize, Micros)| {
                release < until && until <= placed.start && case.duration(row, machine).is_some()
            };
            self.is_lost(row) && waits.iter().rev().take(4 * machines.min(64)).any(had_room)
        })
    }
}
