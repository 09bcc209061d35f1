//! What each method did, for the log.

use std::time::Duration;

use super::method::{Incumbent, Reason, Report, Standing};

#[derive(Default)]
pub struct Statistics {
    turns: u64,
    pub steps: u64,
    time: Duration,
    saved: i128,
    raised: i128,
    pub retired: Option<Reason>,
}

impl Statistics {
    pub fn count(&mut self, turn: &Report, time: Duration, [old, new]: [Standing; 2], big_m: i128) {
        (self.turns, self.steps, self.time) =
            (self.turns + 1, self.steps + turn.steps, self.time + time);
        self.saved += old.cost.min(big_m) - new.cost.min(big_m);
        self.raised += new.bound.min(big_m) - old.bound.min(big_m);
        self.retired = turn.retires;
    }

    pub fn describe(&self, name: &str, shared: &impl Incumbent) -> String {
        let (Self { turns, steps, .. }, seconds) = (self, self.time.as_secs_f64());
        let [saved, raised] = [self.saved, self.raised].map(|cost| shared.loss(cost));
        let work = format!(
            "{name}: {turns} turns, {steps} steps, {seconds:.3} s; lowered the loss by {saved:.2}, \
             raised the bound by {raised:.2}"
        );
        match self.retired {
            Some(reason) if *turns == 1 && *steps == 0 => format!("{name}: declined, as {reason}"),
            Some(reason) => format!("{work}; ended, as {reason}"),
            None if *turns == 0 => format!("{name}: had no turn before the search stopped"),
            None => work,
        }
    }
}
