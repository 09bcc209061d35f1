//! Whose turn it is in the general case, and when to stop.
//!
//! Work is counted in steps of a few nanoseconds, and never in seconds. So the same input, seed and
//! number of threads give the same plan, unless the time limit ends it.

/// The most work for the prices and for the passes, beside the search's 1.
const PRICING: f64 = 4.0;
const PROVING: f64 = 3.0;
/// The work for the tree, if a proof is in sight.
const BRANCHING: f64 = 20.0;
/// If one is only wanted, the tree's share grows by 1 with that many steps of search. So a short
/// time limit still ends with a good plan.
const RIPENING: f64 = 2e7;
/// A method whose turn closes this part of the gap gets twice the work.
const GOOD_TURN: f64 = 0.03;
/// The steps of search after which the plan and the prices are good enough to start on routes.
const WARM: u64 = 3_000_000;
/// The least steps after which a search counts as stuck, and a gap that a proof might then close.
const STALE: u64 = 20_000_000;
const NARROW: f64 = 0.15;
/// Up to this many orders, a proof may close any gap.
const FEW: usize = 50;
/// Up to this many, a proof is in sight once the gap is down to that share of the loss.
const SOME: usize = 75;
const CLOSE: f64 = 0.07;
/// Up to this many, a proof is quick, and a run always waits for it.
const TINY: usize = 12;
/// A gain is worth going on for if it closes this part of the gap, or saves that part of the loss.
const GAP_CLOSED: f64 = 0.05;
const LOSS_SAVED: f64 = 0.004;
/// The steps without gain for an `effort` of 1 and one order.
const PATIENCE: f64 = 1e7;

pub enum Turn {
    Price,
    Route,
    Prove,
    Branch,
    Search,
}

/// The best cost and the bound.
type Standing = (i128, i128);

pub struct Turns {
    orders: usize,
    /// The steps without gain after which the run ends.
    pub patience: Option<f64>,
    is_in_sight: bool,
    /// The steps that each method has had.
    pub searched: u64,
    pub priced: u64,
    pub routed: u64,
    pub branched: u64,
    proved: u64,
    pub pricing: Share,
    pub proving: Share,
    last_pass: u64,
    /// The steps of search when the best cost was found, and that cost.
    found: (u64, i128),
    /// All steps at the last gain that was worth going on for, and how things then stood.
    mark: (u64, Standing),
}

/// A method's share of the work beside the search's 1, which follows what it has been gaining.
pub struct Share {
    now: f64,
    least: f64,
    most: f64,
}

impl Share {
    /// `gain` is the part of the gap that its last turn closed.
    pub fn update(&mut self, gain: f64) {
        let factor = if gain > GOOD_TURN { 2.0 } else { 0.6 };
        self.now = (self.now * factor).clamp(self.least, self.most);
    }
}

impl Turns {
    pub fn new(orders: usize, effort: Option<f64>, standing: Standing) -> Self {
        let (most, least_effort) = match effort {
            _ if orders <= TINY => (30.0 * PROVING, 10.0),
            None => (2.0 * PROVING, 0.0),
            Some(_) => (PROVING, 0.0),
        };
        Self {
            orders,
            patience: effort.map(|it| it.max(least_effort) * PATIENCE * (orders as f64).powf(0.3)),
            is_in_sight: orders <= FEW,
            searched: 0,
            priced: 0,
            routed: 0,
            branched: 0,
            proved: 0,
            pricing: Share { now: PRICING / 2.0, least: PRICING / 20.0, most: PRICING },
            proving: Share { now: most / 3.0, least: most / 30.0, most },
            last_pass: 100 * orders as u64,
            found: (0, standing.0),
            mark: (0, standing),
        }
    }

    /// The first method that can go on and is behind its share, or else the search.
    pub fn next(
        &mut self,
        (cost, bound): Standing,
        [can_price, can_route, can_prove, can_branch]: [bool; 4],
    ) -> Turn {
        if cost < self.found.1 {
            self.found = (self.searched, cost);
        }
        // Once the search has long found nothing, only a proof can still close the gap.
        let is_in_reach = ((cost - bound) as f64) < NARROW * cost as f64 || self.orders <= FEW;
        if is_in_reach && self.patience.is_none() && self.searched > 3 * self.found.0 + STALE {
            self.proving.now = self.proving.most;
        }
        self.is_in_sight |= self.orders <= SOME && ((cost - bound) as f64) < CLOSE * cost as f64;
        let is_behind = |steps: u64, share: f64| (steps as f64) < self.searched as f64 * share;
        if can_branch && self.branched > 0 {
            // Where there is a tree, it does what wide passes would.
            self.proving.now = self.proving.now.min(1.0);
        }
        let is_warm = self.orders > TINY && self.searched > WARM;
        let branching = match self.patience {
            _ if self.is_in_sight => BRANCHING,
            None => (self.searched as f64 / RIPENING).clamp(1.0, BRANCHING),
            Some(_) => 1.0,
        };
        if can_price && is_behind(self.priced, self.pricing.now) {
            Turn::Price
        } else if can_route && is_warm && is_behind(self.routed, 1.0) {
            Turn::Route
        } else if can_prove && is_behind(self.proved + 2 * self.last_pass, self.proving.now) {
            Turn::Prove
        } else if can_branch && is_warm && is_behind(self.branched, branching) {
            Turn::Branch
        } else {
            Turn::Search
        }
    }

    /// The steps after which the next pass gives up.
    pub fn allowance(&self) -> u64 {
        6 * self.last_pass + 500_000
    }

    /// Counts a pass that took `steps`, or would have had it been whole.
    pub fn passed(&mut self, steps: u64, is_whole: bool) {
        self.proved += if is_whole { steps } else { steps.min(self.allowance()) };
        self.last_pass = if is_whole { steps } else { steps / 2 };
    }

    /// Whether `tries` times the patience has gone by without a gain.
    pub fn is_spent(&mut self, (cost, bound): Standing, tries: f64) -> bool {
        // The tree's first gains are hidden below the other bounds, so it gets longer to show them.
        let branched = self.branched / if self.is_in_sight { 6 } else { 1 };
        let steps = self.searched + self.priced + self.routed + self.proved + branched;
        let (old_cost, old_bound) = self.mark.1;
        let (saved, raised) = ((old_cost - cost) as f64, (bound - old_bound) as f64);
        let worth = (GAP_CLOSED * (old_cost - old_bound) as f64).max(1e-4 * cost as f64);
        if saved + raised > worth || saved > LOSS_SAVED * cost as f64 {
            self.mark = (steps, (cost, bound));
        }
        self.patience
            .is_some_and(|patience| steps.saturating_sub(self.mark.0) as f64 > tries * patience)
    }
}
