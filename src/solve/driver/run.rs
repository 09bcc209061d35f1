//! Gives turns to an engine's methods, until there is a reason to stop.

use std::time::Instant;

use super::method::{Incumbent, Method, Standing};
use super::statistics::Statistics;
use super::stop::{Criteria, Goal, Stop};
use crate::model::Settings;
use crate::{Cutoff, Monitor};

pub struct Portfolio {
    criteria: Criteria,
    began: Instant,
    /// The seconds, the loss and the bound at each gain.
    pub trace: Vec<[f64; 3]>,
    /// The steps of all turns.
    pub steps: u64,
}

impl Portfolio {
    pub fn new(settings: Settings, goal: Goal, orders: usize) -> Self {
        let criteria = Criteria::new(settings, goal, orders);
        Self { criteria, began: Instant::now(), trace: Vec::new(), steps: 0 }
    }

    /// The steps without gain after which a run ends.
    pub fn patience(&self) -> Option<f64> {
        self.criteria.patience
    }

    /// The next turn goes to the method that is furthest behind its share. The first wins a tie.
    pub fn run<Shared: Incumbent>(
        &mut self,
        shared: &mut Shared,
        methods: &mut [(&str, &mut dyn Method<Shared>)],
        cutoff: &Cutoff,
    ) -> Stop {
        let mut statistics: Vec<_> = methods.iter().map(|_| Statistics::default()).collect();
        let mut steps = 0.0;
        let stop = loop {
            self.report(shared, cutoff.monitor);
            if let Some(stop) = self.criteria.reason(shared, steps, cutoff) {
                break stop;
            }
            let bids = methods.iter_mut().zip(&mut statistics).filter_map(|((_, method), done)| {
                let share = if done.retired.is_some() { 0.0 } else { method.share(shared) };
                (share > 0.0)
                    .then(|| ((1 + done.steps + method.deposit()) as f64 / share, method, done))
            });
            let Some((_, method, done)) = bids.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                break Stop::Effort;
            };
            let (began, before) = (Instant::now(), shared.standing());
            let turn = method.turn(shared, cutoff);
            done.count(&turn, began.elapsed(), [before, shared.standing()], shared.big_m());
            self.steps += turn.steps;
            steps = turn.steps as f64 * method.urgency(shared);
        };
        if self.criteria.goal == Goal::LeastLoss {
            for ((name, _), done) in methods.iter().zip(&statistics) {
                cutoff.monitor.log(|| done.describe(name, shared));
            }
            let gap = 100.0 * shared.standing().gap();
            cutoff
                .monitor
                .log(|| format!("stopped: {stop:?}, at a gap of {gap:.2}%").to_lowercase());
        }
        stop
    }

    fn report(&mut self, shared: &impl Incumbent, monitor: &Monitor) {
        let Standing { cost, bound } = shared.standing();
        if self.criteria.goal == Goal::LeastLoss && cost < shared.big_m() {
            let (loss, bound) = (shared.loss(cost), shared.loss(bound));
            monitor.progress().search = Some((loss, bound));
            if self.trace.last().is_none_or(|last| last[1..] != [loss, bound]) {
                self.trace.push([self.began.elapsed().as_secs_f64(), loss, bound]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::driver::Report;

    impl Incumbent for Standing {
        fn standing(&self) -> Standing {
            *self
        }

        fn big_m(&self) -> i128 {
            i128::MAX
        }

        fn loss(&self, cost: i128) -> f64 {
            cost as f64
        }
    }

    /// Its share, what each turn saves, and the turns that it has had.
    struct Steady(f64, i128, u64);

    impl Method<Standing> for Steady {
        fn share(&mut self, _: &Standing) -> f64 {
            self.0
        }

        fn turn(&mut self, standing: &mut Standing, _: &Cutoff) -> Report {
            (standing.cost, self.2) = (standing.cost - self.1, self.2 + 1);
            Report::took(1_000_000)
        }
    }

    fn run(settings: Settings, saving: i128) -> (Stop, [u64; 3]) {
        let monitor = Monitor::default();
        let mut methods = [1.0, 3.0, 0.0].map(|share| Steady(share, saving, 0));
        let stop = Portfolio::new(settings, Goal::LeastLoss, 1).run(
            &mut Standing { cost: 100, bound: 60 },
            &mut methods.each_mut().map(|method| ("steady", method as &mut dyn Method<_>)),
            &Cutoff::new(settings.time_limit, &monitor),
        );
        (stop, methods.map(|method| method.2))
    }

    #[test]
    fn turns_follow_the_shares_until_there_is_a_reason_to_stop() {
        let usual = Settings::default();
        assert_eq!(run(usual, 1), (Stop::Proven, [10, 30, 0]));
        assert_eq!(run(usual, 0), (Stop::Effort, [3, 8, 0]));
        assert_eq!(run(Settings { gap: 0.26, ..usual }, 1), (Stop::Gap, [5, 14, 0]));
        assert_eq!(run(Settings { enough: Some(96.0), ..usual }, 1), (Stop::Answered, [1, 3, 0]));
        let no_time = Settings { time_limit: Some(Default::default()), ..usual };
        assert_eq!(run(no_time, 1), (Stop::Time, [0; 3]));
    }
}
