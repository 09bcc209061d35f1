//! Each method's turn, and its share of the work beside the search's 1.

use super::beam::{self, Beam};
use super::bounds::{Lagrangian, PathBound, surrogate};
use super::branch_price::{self, Tree};
use super::search::{self, Search};
use super::shared::Shared;
use crate::model::Settings;
use crate::solve::driver::{Goal, Incumbent, Method, Portfolio, Report, Standing, Stop, tuning};
use crate::{Cutoff, threads};

// Shares and thresholds are from trials on the benchmarks' books.
tuning! {
    /// Up to this many orders a proof takes a moment, so a run has at least that effort to wait.
    tiny: usize = 12,
    tiny_effort: f64 = 10.0,
    /// A proof is in sight up to this many orders, or up to that many within that gap.
    few: usize = 50,
    some: (usize, f64) = (75, 0.07),
    /// The steps of search after which the plan and the prices are good enough to start on paths.
    warm: u64 = 3_000_000,
    /// After this many steps of search for each order, a fresh plan has no chance against the best.
    seasoned: u64 = 3000,
    /// The share of the time left that a bound may take at once, and that the first prices may.
    bound_time: f64 = 0.7,
    rough_time: f64 = 0.5,
    /// The first prices may take this share of the patience. Beside a surrogate bound they take
    /// only that many steps, and that many more for each order.
    rough_patience: f64 = 0.25,
    rough_steps: (f64, f64) = (1e6, 100.0),
    /// The search's own share for weighted tardiness among many orders.
    slow_search: f64 = 4.0,
    /// The least, the first and the greatest share of the prices.
    pricing: [f64; 3] = [0.2, 2.0, 4.0],
    /// The same for the rolling horizon, and the share of the gap that polishing is taken to close.
    rolling: [f64; 3] = [0.25, 2.0, 2.0],
    polished: f64 = 0.1,
    /// Its first steps for each order, their growth, and their most.
    rolling_work: (u64, u64, u64) = (3000, 3, 1_000_000),
    /// The least and the greatest share of the path bound, and the steps of search at which it is 1. So
    /// a short time limit goes to the plan. Without changeovers it waits for those, and for that gap
    /// among at most that many orders.
    paths: (f64, f64, f64) = (0.2, 6.0, 1.5e8),
    wide: (f64, usize) = (0.05, 300),
    /// The three shares of the beam, and its multiples where a proof is wanted and where the book is tiny.
    beam: [f64; 3] = [0.1, 1.0, 3.0],
    beam_factors: (f64, f64) = (2.0, 30.0),
    /// A turn that closes this share of the gap multiplies its method's share by that, and any other
    /// turn by the third.
    reward: (f64, f64, f64) = (0.03, 2.0, 0.6),
    /// The search is stuck after this many times the steps that its best plan took, and that many
    /// more. Only a proof can then close the gap, and may if it is that narrow.
    stuck: (u64, u64, f64) = (3, 20_000_000, 0.15),
    /// The beam's first width and its growth, which keeps all earlier passes to half of the last.
    widths: (usize, usize) = (8, 3),
    /// A pass waits until it has saved this many times the last one's steps. It gives up after that
    /// many times, and that many more.
    pass_steps: (u64, u64, u64) = (2, 6, 500_000),
    /// The tree's share if a proof is in sight. If one is only wanted, it grows by 1 with that many
    /// steps of search, so a short time limit still ends with a good plan.
    branching: f64 = 20.0,
    ripening: f64 = 2e7,
    /// What a step counts against the patience, for a method whose first gains are hidden below others'.
    slow_gains: f64 = 1.0 / 6.0,
    /// The same for the path bound, while it is the best bound.
    leading_paths: f64 = 0.5,
}

/// Runs every method. Returns why they stopped, and the portfolio with its record.
pub fn run(
    shared: &mut Shared,
    (settings, goal): (&Settings, Goal),
    cutoff: &Cutoff,
) -> (Stop, Portfolio) {
    let (orders, wants_proof) = (shared.orders(), settings.effort.is_none());
    let least = if orders <= TUNING.tiny { TUNING.tiny_effort } else { 0.0 };
    let settings =
        Settings { effort: settings.effort.map(|effort| effort.max(least)), ..*settings };
    let mut portfolio = Portfolio::new(settings, goal, orders);
    let factor = match TUNING.beam_factors {
        (_, factor) if orders <= TUNING.tiny => factor,
        (factor, _) if wants_proof => factor,
        _ => 1.0,
    };
    shared.has_beam = orders.max(shared.instance.class_of.len()) <= beam::MOST_ORDERS;
    let mut search = Searching(Search::new(shared.instance, settings.seed, !shared.is_settled));
    let (share, patience) = (Share(TUNING.pricing), portfolio.patience());
    let mut prices = Pricing { ascent: None, share, patience };
    let share = Share(TUNING.beam.map(|share| share * factor));
    let mut beam = Beaming { share, width: TUNING.widths.0, last_pass: 0, wants_proof };
    let builder = Search::new(shared.instance, settings.seed, false);
    let mut rolling =
        Rolling { search: builder, share: Share(TUNING.rolling), work: TUNING.rolling_work.0 };
    let ripening = patience.map_or(TUNING.paths.2, |patience| TUNING.paths.2.min(patience / 2.0));
    let methods: &mut [(_, &mut dyn Method<_>)] = &mut [
        ("local search", &mut search),
        ("surrogate bound", &mut Pooling),
        ("time prices", &mut prices),
        ("rolling horizon", &mut rolling),
        ("path bound", &mut Pathing { bound: None, ripening }),
        ("beam search", &mut beam),
        ("branch and price", &mut Branching { tree: None, is_in_sight: false, wants_proof }),
    ];
    (portfolio.run(shared, methods, cutoff), portfolio)
}

/// The least, the present and the greatest share of a method that is paid by its gains.
struct Share([f64; 3]);

impl Share {
    fn follow(&mut self, gap_closed: f64) {
        let ([least, now, most], (good, up, down)) = (self.0, TUNING.reward);
        self.0[1] = (now * if gap_closed > good { up } else { down }).clamp(least, most);
    }
}

fn is_warm(shared: &Shared) -> bool {
    shared.orders() > TUNING.tiny && shared.searched > TUNING.warm
}

struct Searching<'a>(Search<'a>);

impl<'a> Method<Shared<'a>> for Searching<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        match self.0.is_slow() {
            _ if !shared.starts.is_empty() => f64::INFINITY,
            true => TUNING.slow_search,
            false => 1.0,
        }
    }

    fn turn(&mut self, shared: &mut Shared, cutoff: &Cutoff) -> Report {
        let (prices, cost) = (shared.prices.as_ref(), shared.best.cost);
        let mut start = shared.starts.pop();
        let steps = match &mut start {
            Some(start) => self.0.polish(start, prices, cutoff),
            None => self.0.round(&mut shared.best, prices, cutoff),
        };
        shared.searched += steps;
        shared.found_at = if shared.best.cost < cost { shared.searched } else { shared.found_at };
        start.into_iter().for_each(|polished| shared.offer(polished));
        Report::took(steps)
    }
}

struct Pooling;

impl Method<Shared<'_>> for Pooling {
    fn share(&mut self, _: &Shared) -> f64 {
        f64::INFINITY
    }

    fn turn(&mut self, shared: &mut Shared, cutoff: &Cutoff) -> Report {
        let instance = shared.instance;
        let found = match surrogate(instance, &cutoff.part(TUNING.bound_time)) {
            Ok(found) => found,
            Err(reason) => return Report::declined(reason),
        };
        shared.raise_widely(found.bound);
        shared.is_bounded = !instance.has_changeovers && instance.classes.len() == 1;
        for rows in [found.kept].into_iter().chain(found.safe) {
            shared.propose(search::in_turn(instance, rows));
        }
        Report { steps: shared.orders() as u64, retires: Some("one turn is all that it takes") }
    }
}

struct Pricing<'a> {
    ascent: Option<Lagrangian<'a>>,
    share: Share,
    patience: Option<f64>,
}

impl<'a> Pricing<'a> {
    /// The first, rough prices, and the steps that they took.
    fn begin(&self, shared: &Shared<'a>, cutoff: &Cutoff) -> (Lagrangian<'a>, u64) {
        let (fixed, each) = TUNING.rough_steps;
        let most = if shared.is_bounded { fixed + each * shared.orders() as f64 } else { f64::MAX };
        let most =
            most.min(self.patience.map_or(f64::MAX, |patience| patience * TUNING.rough_patience));
        let mut ascent = Lagrangian::new(shared.instance, &search::by_deadline(shared.instance));
        let (early, mut steps) = (cutoff.part(TUNING.rough_time), 0);
        while ascent.is_rough() && early.check().is_ok() && (steps as f64) < most {
            steps += ascent.advance(&early);
        }
        (ascent, steps)
    }
}

impl<'a> Method<Shared<'a>> for Pricing<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        match self.ascent {
            None => f64::INFINITY,
            Some(_) if shared.is_bounded && !shared.has_beam => 0.0,
            Some(_) => self.share.0[1],
        }
    }

    fn turn(&mut self, shared: &mut Shared<'a>, cutoff: &Cutoff) -> Report {
        let (ascent, steps) = match self.ascent.take() {
            Some(mut ascent) => {
                let steps = ascent.advance(&cutoff.part(TUNING.bound_time));
                (ascent, steps)
            }
            None => self.begin(shared, cutoff),
        };
        let (ascent, turn) = (self.ascent.insert(ascent), Report::took(steps));
        if cutoff.check().is_err() {
            return turn;
        }
        let (prices, before) = (ascent.prices(), shared.prices.as_ref().map(|prices| prices.bound));
        shared.raise_widely(prices.bound);
        if let Some(before) = before {
            self.share.follow((prices.bound - before) as f64 / (shared.best.cost - before) as f64);
        }
        if before <= Some(prices.bound) {
            shared.prices = Some(prices);
        }
        if shared.searched <= TUNING.seasoned * shared.orders() as u64 && cutoff.check().is_ok() {
            shared.propose(search::in_turn(shared.instance, ascent.chosen()));
        }
        turn.retiring_if(ascent.is_done(), "its prices are as fine as they get")
    }
}

struct Rolling<'a> {
    search: Search<'a>,
    share: Share,
    /// The steps for each order in the next plan.
    work: u64,
}

impl<'a> Method<Shared<'a>> for Rolling<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        let is_ripe = shared.prices.as_ref().is_some_and(|prices| prices.is_fine);
        let need = (shared.standing().gap() / TUNING.wide.0).min(1.0);
        if is_ripe && !shared.is_settled { need * self.share.0[1] } else { 0.0 }
    }

    fn urgency(&self, _: &Shared) -> f64 {
        TUNING.slow_gains
    }

    fn turn(&mut self, shared: &mut Shared<'a>, cutoff: &Cutoff) -> Report {
        let Some(prices) = &shared.prices else { return Report::declined("there are no prices") };
        let (plan, steps) = match self.search.roll(prices, self.work, cutoff) {
            Ok(found) => found,
            Err(reason) => return Report::declined(reason),
        };
        // Polishing will close some of the gap yet.
        let standing = shared.standing();
        self.share
            .follow(TUNING.polished + Standing { cost: plan.cost, ..standing }.closed(standing));
        self.work = (self.work * TUNING.rolling_work.1).min(TUNING.rolling_work.2);
        shared.propose(plan);
        Report::took(steps)
    }
}

struct Pathing<'a> {
    bound: Option<PathBound<'a>>,
    /// The steps of search at which its share is 1.
    ripening: f64,
}

impl<'a> Method<Shared<'a>> for Pathing<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        let ((least, most, _), ripening) = (TUNING.paths, self.ripening);
        match shared.instance.has_changeovers {
            _ if !is_warm(shared) || shared.has_tree => 0.0,
            false
                if shared.standing().gap() < TUNING.wide.0
                    || shared.orders() > TUNING.wide.1
                    || (shared.searched as f64) < ripening =>
            {
                0.0
            }
            _ => (shared.searched as f64 / ripening).powi(2).clamp(least, most),
        }
    }

    fn urgency(&self, shared: &Shared) -> f64 {
        let leads = self.bound.as_ref().is_some_and(|bound| bound.bound() >= shared.bound);
        if leads { TUNING.leading_paths } else { TUNING.slow_gains }
    }

    fn turn(&mut self, shared: &mut Shared<'a>, cutoff: &Cutoff) -> Report {
        let (Some(prices), cost) = (&shared.prices, shared.best.cost) else {
            return Report::declined("there are no prices");
        };
        let paths = match self
            .bound
            .take()
            .map_or_else(|| PathBound::new(shared.instance, prices, cost), Ok)
        {
            Ok(paths) => self.bound.insert(paths),
            Err(reason) => {
                shared.duals = Some(Vec::new());
                return Report::declined(reason);
            }
        };
        let turn = Report::took(paths.advance(cutoff));
        shared.raise_widely(paths.bound());
        shared.duals = paths.is_done().then(|| paths.duals(cost));
        turn.retiring_if(paths.is_done(), "its duals have settled")
    }
}

struct Beaming {
    share: Share,
    width: usize,
    last_pass: u64,
    wants_proof: bool,
}

impl Method<Shared<'_>> for Beaming {
    fn share(&mut self, shared: &Shared) -> f64 {
        let ([_, now, most], (times, more, narrow)) = (&mut self.share.0, TUNING.stuck);
        let is_in_reach = shared.standing().gap() < narrow || shared.orders() <= TUNING.few;
        if self.wants_proof && is_in_reach && shared.searched > times * shared.found_at + more {
            *now = *most;
        }
        // A tree does what wide passes would.
        *now = if shared.has_tree { now.min(1.0) } else { *now };
        *now
    }

    fn deposit(&self) -> u64 {
        TUNING.pass_steps.0 * self.last_pass
    }

    fn turn(&mut self, shared: &mut Shared, cutoff: &Cutoff) -> Report {
        let Some(prices) = shared.prices.as_ref().filter(|_| shared.has_beam) else {
            return Report::declined("there are over 2,048 orders or machines");
        };
        let ((_, times, more), before) = (TUNING.pass_steps, shared.standing());
        let (allowance, pace) =
            (times * self.last_pass + more, beam::pace(self.width, threads::workers()));
        let beam = Beam::new(shared.instance, prices);
        let Ok(outcome) =
            beam.pass(before.cost, (self.width, (allowance as f64 / pace) as u64), cutoff)
        else {
            shared.has_beam = false;
            return Report::took(1).retiring_if(cutoff.check().is_ok(), "it is out of memory");
        };
        let steps = (outcome.work as f64 * pace) as u64 + beam.setup_steps();
        shared.raise(outcome.bound);
        outcome.solution.into_iter().for_each(|solution| shared.offer(solution));
        self.share.follow(shared.standing().closed(before));
        self.last_pass = if outcome.is_whole { steps } else { steps / 2 };
        self.width *= if outcome.is_whole { TUNING.widths.1 } else { 1 };
        Report::took(if outcome.is_whole { steps } else { steps.min(allowance) })
    }
}

struct Branching<'a> {
    tree: Option<Tree<'a>>,
    is_in_sight: bool,
    wants_proof: bool,
}

impl<'a> Method<Shared<'a>> for Branching<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        let (orders, (some, close)) = (shared.orders(), TUNING.some);
        self.is_in_sight |=
            orders <= TUNING.few || orders <= some && shared.standing().gap() < close;
        match (self.is_in_sight, self.wants_proof) {
            _ if !is_warm(shared) => 0.0,
            // Its network is then too large to price from nothing.
            _ if shared.instance.has_changeovers
                && (TUNING.few + 1..=branch_price::MOST_WITH_CHANGEOVERS).contains(&orders)
                && shared.duals.is_none() =>
            {
                0.0
            }
            (true, _) => TUNING.branching,
            (_, true) => (shared.searched as f64 / TUNING.ripening).clamp(1.0, TUNING.branching),
            _ => 1.0,
        }
    }

    fn urgency(&self, _: &Shared) -> f64 {
        if self.is_in_sight { TUNING.slow_gains } else { 1.0 }
    }

    fn turn(&mut self, shared: &mut Shared<'a>, cutoff: &Cutoff) -> Report {
        let (instance, target) = (shared.instance, shared.best.cost.min(shared.big_m()));
        if instance.class_of.len() == 1 && !instance.has_changeovers {
            return Report::declined("the beam does better on one machine without changeovers");
        }
        let duals = shared.duals.as_deref().unwrap_or_default();
        let tree =
            match self.tree.take().map_or_else(|| Tree::new(instance, target, duals, cutoff), Ok) {
                Ok(tree) => self.tree.insert(tree),
                Err(reason) => return Report::declined(reason),
            };
        let (solution, steps) = tree.advance(target, cutoff);
        shared.raise(tree.bound());
        shared.has_tree = !tree.is_done();
        solution.into_iter().for_each(|solution| shared.offer(solution));
        Report::took(steps).retiring_if(tree.is_done(), "no node is left")
    }
}
