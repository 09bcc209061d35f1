//! The general case: the search, the bounds and the exact methods share a best plan and a bound.

use std::time::Instant;

use super::bounds::{Dual, Pooled, Prices, Routed, pooled};
use super::exact::{self, Exact};
use super::instance::{Draft, Instance};
use super::search::{self, Search};
use super::tree::Tree;
use super::turns::{Turn, Turns};
use crate::model::Settings;
use crate::{Cutoff, Monitor, Shortfall, parallel};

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
    /// Each of these is built in its first turn, if it can be.
    routed: Option<Option<Routed<'a>>>,
    tree: Option<Option<Tree<'a>>>,
    turns: Turns,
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
            turns: Turns::new(instance.open.len(), settings.effort, (best.cost, instance.settled)),
            best,
            bound: instance.settled,
            trace: Vec::new(),
            is_settled,
            prices: None,
            routed: None,
            // On one machine the passes do better, unless there are changeovers.
            tree: (instance.bank_of.len() == 1 && instance.changeovers.is_none()).then_some(None),
        }
    }

    /// Fits changes into an earlier plan. It works near the `touched` rows alone, if they are known.
    pub fn mend(&mut self, touched: Option<&[u32]>) -> Draft {
        let mut search = Search::new(self.instance, self.settings.seed, false);
        let touched = touched.filter(|_| self.best.cost < self.instance.forfeit);
        for _ in 0..4 {
            self.turns.searched += match touched {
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
        let most = most.min(self.turns.patience.map_or(f64::MAX, |patience| patience / 4.0));
        while dual.is_rough() && early.check().is_ok() && (self.turns.priced as f64) < most {
            self.turns.priced += dual.advance(&early);
        }
        self.take_prices(&mut dual, &mut search)?;

        let mut width =
            (instance.open.len().max(instance.bank_of.len()) <= exact::MOST_ORDERS).then_some(8);
        // Beside a pooled bound, finer prices only serve the exact method.
        let has_use_for_prices = !is_pooled || width.is_some();
        loop {
            let (cost, bound) = (self.best.cost, self.bound);
            let can_price = has_use_for_prices && !dual.is_done();
            let can_route = self.routed.as_ref().is_none_or(|it| it.iter().any(|it| !it.is_done()));
            let can_branch = self.tree.as_ref().is_none_or(|it| it.iter().any(|it| !it.is_done()));
            let able = [can_price, can_route, width.is_some(), can_branch];
            match self.turns.next((cost, bound), able) {
                Turn::Price => {
                    let before = self.prices.as_ref().map_or(0, |prices| prices.bound);
                    self.turns.priced += dual.advance(&self.cutoff.part(0.7));
                    self.take_prices(&mut dual, &mut search)?;
                    let raised = self.prices.as_ref().map_or(0, |prices| prices.bound) - before;
                    self.turns.pricing.update(raised as f64 / (self.best.cost - before) as f64);
                }
                Turn::Route => self.route(),
                Turn::Prove => {
                    width = match self.prove(width.unwrap_or_default()) {
                        Err(Shortfall::Memory) => None,
                        next => Some(next?),
                    };
                    let left = (self.best.cost - self.bound) as f64 / (cost - bound) as f64;
                    self.turns.proving.update(1.0 - left);
                }
                Turn::Branch => self.branch(),
                Turn::Search => {
                    self.turns.searched +=
                        search.round(&mut self.best, self.prices.as_ref(), self.cutoff);
                }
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
        if self.turns.searched > SEASONED * instance.open.len() as u64 {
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
            self.turns.searched += search.polish(&mut draft, self.prices.as_ref(), self.cutoff);
        }
        self.offer(draft);
        self.check()
    }

    pub fn offer(&mut self, draft: Draft) {
        if draft.cost < self.best.cost {
            self.best = draft;
        }
    }

    fn route(&mut self) {
        let build = || self.prices.as_ref().and_then(|it| Routed::new(self.instance, it));
        if let Some(routed) = self.routed.get_or_insert_with(build) {
            self.turns.routed += routed.advance(self.best.cost, self.cutoff);
            self.bound = self.bound.max(routed.bound());
        }
    }

    fn branch(&mut self) {
        let target = self.best.cost.min(self.instance.forfeit);
        let tree = self.tree.get_or_insert_with(|| {
            let (tree, steps) = Tree::new(self.instance, target, self.cutoff);
            self.turns.branched += steps;
            tree
        });
        if let Some(tree) = tree {
            let (draft, steps) = tree.advance(target, self.cutoff);
            self.turns.branched += steps;
            self.bound = self.bound.max(tree.bound());
            draft.into_iter().for_each(|draft| self.offer(draft));
        }
    }

    /// One pass. Gives the width of the next.
    fn prove(&mut self, width: usize) -> Result<usize, Shortfall> {
        let Some(prices) = &self.prices else { return Ok(width) };
        let allowance = self.turns.allowance();
        // Its steps are half again as long as the search's, and narrow passes have one thread.
        let pace = 1.5 / parallel::workers().min(width / 512 + 1) as f64;
        let finding = Exact::new(self.instance, prices, self.routed.iter().flatten().next()).pass(
            self.best.cost,
            (width, (allowance as f64 / pace) as u64),
            self.cutoff,
        )?;
        self.bound = self.bound.max(finding.bound);
        let steps = (finding.work as f64 * pace) as u64
            + (prices.grid.cells.min(1024) * self.instance.open.len()) as u64;
        finding.draft.into_iter().for_each(|draft| self.offer(draft));
        self.turns.passed(steps, finding.is_whole);
        Ok(if finding.is_whole { 3 * width } else { width })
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
        // Giving up on a `must` order is an error, so it is worth a longer try.
        let tries = if cost < forfeit { 1.0 } else { 3.0 };
        if self.turns.is_spent((cost, bound), tries) { Err(Shortfall::Content) } else { Ok(()) }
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
