//! The general case: the search, the bounds and the exact method take turns.
//!
//! Their turns are measured in counted steps and never in seconds, so the same input, seed and
//! number of threads give the same plan, unless the time limit ends it.

use std::time::Instant;

use super::bounds::{Dual, Pooled, Prices, Routed, pooled};
use super::exact::{self, Exact};
use super::instance::{Draft, Instance};
use super::search::{self, Search};
use crate::model::Settings;
use crate::{Cutoff, Monitor, Shortfall, parallel};

/// The most work for the prices and for the exact method, beside the search's 1.
const PRICING: f64 = 4.0;
const PROVING: f64 = 3.0;
/// The steps of search after which the plan and the prices are good enough for [`Routed`] to start.
const WARM: u64 = 3_000_000;
/// The least steps after which a search counts as stuck, and a gap that a proof might then close.
const STALE: u64 = 20_000_000;
const NARROW: f64 = 0.15;
/// Up to this many orders, a proof may close any gap.
const FEW: usize = 40;
/// Up to this many, it is quick, and the run always waits for it.
const TINY: usize = 12;
/// A method whose turn closes this part of the gap gets twice the work.
const GOOD_TURN: f64 = 0.03;
/// A gain is worth going on for if it closes this part of the gap, or saves that part of the loss.
const GAP_CLOSED: f64 = 0.05;
const LOSS_SAVED: f64 = 0.004;
/// The steps without gain for an `effort` of 1 and one order. A step takes some nanoseconds.
const PATIENCE: f64 = 1e7;
/// After this many steps of search for each order, a fresh plan has no chance against the best.
const SEASONED: u64 = 3000;

/// What a run is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    LeastLoss,
    /// Only to tell whether the `must` orders can be on time.
    Feasible,
}

pub struct Run<'a> {
    instance: &'a Instance,
    settings: &'a Settings,
    goal: Goal,
    cutoff: &'a Cutoff<'a>,
    monitor: &'a Monitor,
    began: Instant,
    pub best: Draft,
    /// No plan costs less.
    pub bound: i128,
    /// The seconds, the loss and the bound at each gain.
    pub trace: Vec<[f64; 3]>,
    /// Whether `best` is an earlier plan, which may change only to lose less.
    pub is_settled: bool,
    prices: Option<Prices>,
    routed: Option<Routed<'a>>,
    steps: Steps,
    /// The steps, the cost and the bound at the last gain that was worth going on for.
    mark: (u64, i128, i128),
}

/// The work that each method has had, in steps that take about as long, and its claim to more.
#[derive(Default)]
struct Steps {
    search: u64,
    dual: u64,
    routed: u64,
    exact: u64,
}

/// A method's share of the work beside the search's 1, which follows what it has been gaining.
struct Share {
    now: f64,
    least: f64,
    most: f64,
}

impl Share {
    /// `gain` is the part of the gap that its last turn closed.
    fn update(&mut self, gain: f64) {
        self.now =
            (self.now * if gain > GOOD_TURN { 2.0 } else { 0.6 }).clamp(self.least, self.most);
    }
}

impl<'a> Run<'a> {
    /// Starts from `previous` if there is one.
    pub fn new(
        instance: &'a Instance,
        previous: Option<Draft>,
        (settings, goal): (&'a Settings, Goal),
        cutoff: &'a Cutoff,
        monitor: &'a Monitor,
    ) -> Self {
        let is_settled = previous.is_some();
        let best = previous.unwrap_or_else(|| search::by_deadline(instance));
        Self {
            instance,
            settings,
            goal,
            cutoff,
            monitor,
            began: Instant::now(),
            mark: (0, best.cost, instance.settled),
            best,
            bound: instance.settled,
            trace: Vec::new(),
            is_settled,
            prices: None,
            routed: None,
            steps: Steps::default(),
        }
    }

    /// Fits changes into an earlier plan. It works near the `touched` rows alone, if they are known.
    pub fn mend(&mut self, touched: Option<&[u32]>) -> Draft {
        let mut search = Search::new(self.instance, self.settings.seed, false);
        let touched = touched.filter(|_| self.best.cost < self.instance.forfeit);
        for _ in 0..4 {
            self.steps.search += match touched {
                Some(rows) => search.mend(&mut self.best, rows, self.cutoff),
                None => search.round(&mut self.best, None, self.cutoff),
            };
            self.report();
        }
        self.best.clone()
    }

    /// Goes on until the plan is proven, or until it has a reason to stop.
    pub fn finish(&mut self) -> Option<Shortfall> {
        let stop = self.improve().err();
        self.report();
        stop.filter(|_| self.bound < self.best.cost)
    }

    fn improve(&mut self) -> Result<(), Shortfall> {
        let instance = self.instance;
        self.check()?;
        let mut search = Search::new(instance, self.settings.seed, !self.is_settled);
        let mut is_pooled = false;
        if let Some(Pooled { bound, kept }) = pooled(instance, &self.cutoff.part(0.7)) {
            self.bound = self.bound.max(bound);
            is_pooled = instance.changeovers.is_none() && instance.banks.len() == 1;
            self.consider(search::in_turn(instance, kept), &mut search)?;
        }
        let mut dual = Dual::new(instance, &search::by_deadline(instance));
        let early = self.cutoff.part(0.5);
        // Where pooling has given a bound and a plan, rough prices will do.
        let most = if is_pooled { 100.0 * instance.open.len() as f64 + 1e6 } else { f64::MAX };
        let most = most.min(self.patience().map_or(f64::MAX, |patience| patience / 4.0));
        while dual.is_rough() && early.check().is_ok() && (self.steps.dual as f64) < most {
            self.steps.dual += dual.advance(&early);
        }
        self.take_prices(&mut dual, &mut search)?;

        let mut width =
            (instance.open.len().max(instance.bank_of.len()) <= exact::MOST_ORDERS).then_some(8);
        let mut last_pass = 100 * instance.open.len() as u64;
        let is_tiny = instance.open.len() <= TINY;
        let most = PROVING
            * if is_tiny {
                30.0
            } else if self.settings.effort.is_none() {
                2.0
            } else {
                1.0
            };
        let mut pricing = Share { now: PRICING / 2.0, least: PRICING / 20.0, most: PRICING };
        let mut proving = Share { now: most / 3.0, least: most / 30.0, most };
        let (mut found, mut may_route) = ((0, self.best.cost), !is_tiny);
        loop {
            let Steps { search: searched, dual: priced, routed: routing, exact } = self.steps;
            let gap = (self.best.cost - self.bound) as f64;
            if self.best.cost < found.1 {
                found = (searched, self.best.cost);
            }
            // Once the search has long found nothing, only a proof can still close a narrow gap.
            let is_stale = searched > 3 * found.0 + STALE
                && (gap < NARROW * self.best.cost as f64 || instance.open.len() <= FEW);
            if is_stale && self.settings.effort.is_none() {
                proving.now = most;
            }
            let gain = |run: &Self| 1.0 - (run.best.cost - run.bound) as f64 / gap;

            if !dual.is_done() && (priced as f64) < searched as f64 * pricing.now {
                let before = self.prices.as_ref().map_or(0, |prices| prices.bound);
                self.steps.dual += dual.advance(&self.cutoff.part(0.7));
                self.take_prices(&mut dual, &mut search)?;
                let raised = self.prices.as_ref().map_or(0, |prices| prices.bound) - before;
                pricing.update(raised as f64 / (self.best.cost - before) as f64);
            } else if may_route && searched > WARM {
                self.routed = self.prices.as_ref().and_then(|prices| Routed::new(instance, prices));
                may_route = false;
            } else if let Some(routed) =
                self.routed.as_mut().filter(|it| !it.is_done() && routing < searched)
            {
                self.steps.routed += routed.advance(self.best.cost, self.cutoff);
                self.bound = self.bound.max(routed.bound());
            } else if let Some(now) =
                width.filter(|_| ((exact + 2 * last_pass) as f64) < searched as f64 * proving.now)
            {
                (width, last_pass) = match self.prove(now, 6 * last_pass + 500_000) {
                    Ok((steps, true)) => (Some(3 * now), steps),
                    Ok((steps, false)) => (Some(now), steps / 2),
                    Err(Shortfall::Memory) => (None, 0),
                    Err(other) => return Err(other),
                };
                proving.update(gain(self));
            } else {
                self.steps.search +=
                    search.round(&mut self.best, self.prices.as_ref(), self.cutoff);
            }
            self.check()?;
        }
    }

    /// Takes the dual's bound, and a plan that follows its choices.
    fn take_prices(&mut self, dual: &mut Dual, search: &mut Search) -> Result<(), Shortfall> {
        let instance = self.instance;
        self.check()?;
        let prices = dual.prices();
        self.bound = self.bound.max(prices.bound);
        if self.prices.as_ref().is_none_or(|old| old.bound <= prices.bound) {
            self.prices = Some(prices);
        }
        self.check()?;
        if self.steps.search > SEASONED * instance.open.len() as u64 {
            return Ok(());
        }
        let made = dual.choices.iter().zip(&instance.open).filter(|(choice, _)| choice.share > 0.5);
        let mut made: Vec<_> = made.map(|(choice, &row)| (choice.middle.to_bits(), row)).collect();
        made.sort_unstable();
        self.consider(
            search::in_turn(instance, made.into_iter().map(|(_, row)| row).collect()),
            search,
        )
    }

    /// Polishes a fresh plan, and takes it if it is better.
    pub fn consider(&mut self, mut draft: Draft, search: &mut Search) -> Result<(), Shortfall> {
        if draft.cost > self.bound {
            self.steps.search += search.polish(&mut draft, self.prices.as_ref(), self.cutoff);
        }
        self.offer(draft);
        self.check()
    }

    pub fn offer(&mut self, draft: Draft) {
        if draft.cost < self.best.cost {
            self.best = draft;
        }
    }

    /// One pass. Gives the steps that it needs, and whether it had that many.
    fn prove(&mut self, width: usize, allowance: u64) -> Result<(u64, bool), Shortfall> {
        let Some(prices) = &self.prices else { return Ok((0, true)) };
        // Its steps are half again as long as the search's, and narrow passes have one thread.
        let pace = 1.5 / parallel::workers().min(width / 512 + 1) as f64;
        let finding = Exact::new(self.instance, prices, self.routed.as_ref()).pass(
            self.best.cost,
            (width, (allowance as f64 / pace) as u64),
            self.cutoff,
        )?;
        self.bound = self.bound.max(finding.bound);
        let steps = (finding.work as f64 * pace) as u64
            + (prices.grid.cells.min(1024) * self.instance.open.len()) as u64;
        finding.draft.into_iter().for_each(|draft| self.offer(draft));
        self.steps.exact += if finding.is_whole { steps } else { steps.min(allowance) };
        Ok((steps, finding.is_whole))
    }

    /// Fails once it is time to stop.
    fn check(&mut self) -> Result<(), Shortfall> {
        self.report();
        let (cost, bound, forfeit) = (self.best.cost, self.bound, self.instance.forfeit);
        let is_near = (cost - bound) as f64 <= self.settings.gap * cost as f64 * (1.0 - 1e-12);
        let amount = |cost| self.instance.money.amount(cost).to_f64();
        let is_decided =
            |enough| cost < forfeit && (amount(cost) <= enough || amount(bound) > enough);
        if bound >= cost.min(forfeit)
            || self.settings.enough.is_some_and(is_decided)
            || cost < forfeit && (is_near || self.goal == Goal::Feasible)
        {
            return Err(Shortfall::Content);
        }
        self.cutoff.check()?;
        let Some(patience) = self.patience() else { return Ok(()) };
        let Steps { search, dual, routed, exact } = self.steps;
        let (steps, (since, old_cost, old_bound)) = (search + dual + routed + exact, self.mark);
        let (saved, raised) = ((old_cost - cost) as f64, (bound - old_bound) as f64);
        if saved + raised > GAP_CLOSED * (old_cost - old_bound) as f64
            && saved + raised > 1e-4 * cost as f64
            || saved > LOSS_SAVED * cost as f64
        {
            self.mark = (steps, cost, bound);
        }
        // Giving up on a `must` order is an error, so it is worth a longer try.
        let patience = patience * if cost < forfeit { 1.0 } else { 3.0 };
        if (steps - since.max(self.mark.0)) as f64 > patience {
            Err(Shortfall::Content)
        } else {
            Ok(())
        }
    }

    /// The steps without gain after which the run ends.
    fn patience(&self) -> Option<f64> {
        let orders = self.instance.open.len();
        let least = if orders <= TINY { 10.0 } else { 0.0 };
        Some(self.settings.effort?.max(least) * PATIENCE * (orders as f64).powf(0.3))
    }

    fn report(&mut self) {
        let amount = |cost| self.instance.money.amount(cost).to_f64();
        if self.goal == Goal::LeastLoss && self.best.cost < self.instance.forfeit {
            let (loss, bound) = (amount(self.best.cost), amount(self.bound));
            self.monitor.progress().search = Some((loss, bound));
            if self.trace.last().is_none_or(|last| last[1..] != [loss, bound]) {
                self.trace.push([self.began.elapsed().as_secs_f64(), loss, bound]);
            }
        }
    }
}
