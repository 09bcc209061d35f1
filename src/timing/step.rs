//! The times of one step, once it is known when its team is free.

use super::node::{Gate, NONE, Node, Run};
use super::plant::{Mode, Plant};
use crate::model::share_of;
use crate::time::Tick;

/// The working time that a step takes. On the floor and in a load, it is not that of its mode.
#[derive(Clone, Copy)]
pub struct Work {
    pub changeover: Tick,
    pub setup: Tick,
    pub duration: Tick,
    pub ahead: Tick,
}

impl Work {
    #[inline(always)]
    pub fn of(node: &Node, mode: &Mode, changeover: Tick) -> Self {
        Self { changeover, setup: node.setup, duration: mode.duration, ahead: mode.ahead }
    }

    /// The same with another duration, of which the same share is sent ahead.
    #[inline(always)]
    pub fn lasting(self, duration: Tick) -> Self {
        let share = || share_of(duration.into(), self.ahead as f64 / self.duration as f64) as Tick;
        Self {
            duration,
            ahead: if self.ahead == self.duration { duration } else { share() },
            ..self
        }
    }
}

impl Plant {
    /// When `work` is done that may begin at `time`.
    #[inline(always)]
    pub fn after(&self, hours: u32, time: Tick, work: Tick) -> Tick {
        self.hours(hours).map_or(time + work, |hours| hours.after(time, work))
    }

    /// The last time at which `work` can begin and be done by `time`. It may be below 0.
    #[inline]
    pub fn before(&self, hours: u32, time: Tick, work: Tick) -> Tick {
        match self.hours(hours).filter(|_| work > 0 && time >= 0) {
            Some(hours) => match hours.working(time) - work {
                left @ 0.. => hours.resume(left),
                short => short,
            },
            None => time - work,
        }
    }

    /// When `work` that may begin at `time` does. No work need wait for opening time.
    #[inline]
    pub fn opening(&self, hours: u32, time: Tick, work: Tick) -> Tick {
        if work > 0 { self.after(hours, time, 1) - 1 } else { time }
    }

    /// The hours that count while the work goes on.
    #[inline(always)]
    pub fn working_hours(&self, mode: &Mode) -> u32 {
        if self.class(mode).pauses { mode.hours } else { NONE }
    }

    /// Times a step whose team is free, and which is ready, at `begin`.
    #[inline(always)]
    pub fn run(&self, node: &Node, mode: &Mode, gate: &Gate, begin: Tick, work: Work) -> Run {
        if !mode.is_simple || node.terms.is_some() {
            return self.run_in_phases(node, mode, gate, begin, work).0;
        }
        let finish = self.after(mode.hours, begin, work.changeover + work.setup + work.duration);
        let changeover = work.changeover;
        Run { begin, set_up: begin, sent: finish, finish, changeover, ..Run::default() }
    }

    /// The same, and when the work starts.
    #[inline]
    pub fn run_in_phases(
        &self,
        node: &Node,
        mode: &Mode,
        gate: &Gate,
        mut begin: Tick,
        work: Work,
    ) -> (Run, Tick) {
        let Work { changeover, duration, .. } = work;
        let (setup, pin, working) = (changeover + work.setup, node.pin(), self.working_hours(mode));
        let mut set_up = self.after(mode.setup_hours, begin, setup);
        let at_once = self.opening(mode.hours, set_up, duration);
        // The last share of the work starts no sooner than the rest of the lot is there.
        let last_shares = gate.lots.iter().map(|lot| {
            self.before(working, lot.done, duration - share_of(duration.into(), lot.share) as Tick)
        });
        let mut start = match last_shares.chain(pin).max() {
            Some(time) if time > at_once => self.opening(mode.hours, time, duration),
            _ => at_once,
        };
        if let Some(hours) = self.hours(mode.hours).filter(|_| working == NONE && duration > 0) {
            start =
                if node.is_running() { begin } else { hours.clear_of_downtime(start, duration) };
        }
        // A step that is delayed is delayed whole, but a pin keeps its machine set up and waiting.
        if start > at_once && pin.is_none_or(|pin| pin == 0) {
            begin = begin.max(self.before(mode.setup_hours, start, setup));
            set_up = self.after(mode.setup_hours, begin, setup);
        }
        let finish = self.after(working, start, duration);
        let sent =
            if work.ahead < duration { self.after(working, start, work.ahead) } else { finish };
        let miss = pin.map_or(0, |pin| start - pin);
        (Run { begin, set_up, sent, finish, changeover, miss, ..Run::default() }, start)
    }

    /// When a run has to begin. A pinned step may take its team sooner than that.
    #[inline(always)]
    pub fn needed_from(&self, node: &Node, run: &Run) -> Tick {
        let Some(pin) = node.pin().filter(|_| run.miss == 0) else { return run.begin };
        let mode = &self.modes[run.mode as usize];
        self.before(mode.setup_hours, pin, run.changeover + node.setup).max(run.begin)
    }

    /// The last time at which a step can begin and be finished by `finish`, if no downtime or lot
    /// is in its way.
    pub fn latest_begin(&self, node: &Node, mode: &Mode, finish: Tick, work: Work) -> Tick {
        let mut start = self.before(self.working_hours(mode), finish, work.duration);
        if self.opening(mode.hours, start.max(0), work.duration) > start && start > 0 {
            start = self.before(mode.hours, start, 1);
        }
        let start = node.pin().map_or(start, |pin| pin.min(start));
        self.before(mode.setup_hours, start, work.changeover + work.setup)
    }
}
