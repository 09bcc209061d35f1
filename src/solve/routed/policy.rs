//! Which methods run, and each one's share of the work.

use super::bounds::{Exact, Prices};
use super::instance::{Rest, Solution};
use super::job_shop::{Finishing, Hastening};
use super::search::{ForFinish, ForLateness, Rolling, Rounds, Scope};
use super::shared::Shared;
use crate::Cutoff;
use crate::model::{Aim, Settings};
use crate::solve::driver::{Goal, Incumbent, Method, Portfolio, Report, Standing, Stop, tuning};

tuning! {
    /// Annealing has a share of 1. It has its longest round again if that gains this share, up to
    /// this many times in all.
    worthwhile: f64 = 0.04,
    longest_rounds: u32 = 2,
    /// The share of the bound from time prices.
    pricing_share: f64 = 0.25,
    /// The share of the exact search, and for a book of up to this many steps.
    exact_share: f64 = 0.5,
    tiny: usize = 24,
    tiny_share: f64 = 8.0,
    /// What each of its steps counts against the patience, and then, so that it has some seconds.
    exact_urgency: f64 = 0.05,
    tiny_urgency: f64 = 0.005,
    /// The steps in one of its turns.
    exact_turn: u64 = 200_000,
}

/// `is_warm` says that the best plan is the work of an earlier search.
pub fn run<'a>(
    shared: &mut Shared<'a>,
    (settings, goal): (&Settings, Goal),
    (scope, is_warm): (Scope<'a>, bool),
    cutoff: &Cutoff,
) -> (Stop, Portfolio) {
    let (instance, aims, is_free) = (shared.instance, shared.aims, matches!(scope, Scope::All));
    let rest = rest_of(shared, scope);
    let own = rest.as_ref().map_or(instance, |rest| &rest.instance);
    let longest = settings.effort.map_or(f64::INFINITY, |effort| effort * Rounds::usual_work(own));
    let rounds = Rounds::new(own, aims, (scope, is_warm), (longest, settings.seed));
    let mut annealing = Annealing::new(shared, rest.as_ref(), rounds);
    annealing.spare = if is_warm { 1 } else { TUNING.longest_rounds };
    let mut proving = Proving(Exact::new(instance, aims).filter(|_| is_free));
    let mut pricing = Pricing { prices: None, serves_search: true, is_awaited: None };
    let mut finishing = Finishing::new(settings);
    let mut hastening = Hastening::new(instance, settings, cutoff);
    let mut methods: Vec<(_, &mut dyn Method<_>)> = Vec::new();
    let is_for_finish = is_free && aims.iter().eq([Aim::Finish]);
    if is_for_finish && ForFinish::suits(instance, shared.best.figures.makespan as i64) {
        shared.is_searching = false;
        methods.push(("tabu search", &mut finishing));
    } else if is_free && aims.is_empty() && !is_warm && ForLateness::suits(instance, &shared.best) {
        pricing.serves_search = false;
        methods.push(("soft paths and tabu search", &mut hastening));
    } else {
        methods.push(("annealing", &mut annealing));
    }
    if is_free && aims.is_empty() && !instance.is_sampled && (!is_warm || proving.0.is_some()) {
        methods.push(("time prices", &mut pricing));
    }
    methods.push(("exact search", &mut proving));
    let mut portfolio = Portfolio::new(*settings, goal, instance.jobs.len());
    let stop = portfolio.run(shared, &mut methods, cutoff);
    (if stop == Stop::Effort && annealing.rounds.is_hurried { Stop::Time } else { stop }, portfolio)
}

fn rest_of<'a>(shared: &Shared<'a>, scope: Scope) -> Option<Rest<'a>> {
    let is_sound = shared.keeps_pins || shared.best.figures.breaches == 0;
    (matches!(scope, Scope::All) && is_sound).then(|| Rest::new(shared.instance, &shared.best))?
}

struct Annealing<'a> {
    rounds: Rounds<'a>,
    /// What it works on in place of the whole, and its best plan of that.
    rest: Option<(&'a Rest<'a>, Solution)>,
    /// How things stood when the round began, and the rounds since one gained.
    before: Standing,
    idle: i32,
    /// How many more of its longest rounds it may have.
    spare: u32,
}

impl<'a> Annealing<'a> {
    fn new(shared: &Shared, rest: Option<&'a Rest<'a>>, rounds: Rounds<'a>) -> Self {
        let (rest, before) =
            (rest.map(|rest| (rest, rest.lowered(&shared.best))), shared.standing());
        Self { rounds, rest, before, idle: 0, spare: 1 }
    }
}

impl Method<Shared<'_>> for Annealing<'_> {
    fn share(&mut self, shared: &Shared) -> f64 {
        if Exact::suits(shared.instance) { 0.5f64.powi(self.idle.min(3)) } else { 1.0 }
    }

    fn turn(&mut self, shared: &mut Shared, cutoff: &Cutoff) -> Report {
        let best = self.rest.as_ref().map_or(&shared.best, |(_, best)| best);
        let (steps, found) = self.rounds.turn(best, shared.rates.as_ref(), cutoff);
        match (found, &mut self.rest) {
            (Some(found), Some((rest, best)))
                if found.figures.rank(shared.aims) < best.figures.rank(shared.aims) =>
            {
                shared.offer(rest.lifted(&found));
                *best = found;
            }
            (Some(found), None) => shared.offer(found),
            _ => {}
        }
        if self.rounds.is_between_rounds() {
            let (old, new) = (self.before.cost as f64, shared.standing().cost as f64);
            (self.before, self.idle) =
                (shared.standing(), if new < old { 0 } else { self.idle + 1 });
            let has_gained = new < (1.0 - TUNING.worthwhile) * old;
            self.spare -= u32::from(self.rounds.is_spent());
            shared.is_searching = !self.rounds.is_spent() || has_gained && self.spare > 0;
        }
        Report::took(steps).retiring_if(!shared.is_searching, "its effort is spent")
    }

    fn urgency(&self, _: &Shared) -> f64 {
        0.0
    }
}

struct Pricing<'a> {
    prices: Option<Prices<'a>>,
    /// Whether the search is one that can use rates, and whether it waits for the first.
    serves_search: bool,
    is_awaited: Option<bool>,
}

impl<'a> Method<Shared<'a>> for Pricing<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        let is_long =
            || self.serves_search && Rolling::periods(shared.instance, &shared.best).is_some();
        let is_awaited = shared.rates.is_none() && *self.is_awaited.get_or_insert_with(is_long);
        if is_awaited { f64::INFINITY } else { TUNING.pricing_share }
    }

    fn turn(&mut self, shared: &mut Shared<'a>, _: &Cutoff) -> Report {
        let instance = shared.instance;
        let prices = self.prices.get_or_insert_with(|| Prices::new(instance, &shared.best));
        let (steps, bound) = prices.turn();
        if let Some(bound) = bound {
            shared.raise(bound);
            shared.rates = self.serves_search.then(|| prices.rates().into());
            shared.completion = Exact::suits(instance).then(|| prices.completion()).flatten();
        }
        Report::took(steps).retiring_if(prices.is_done(), "its finest grid is done")
    }

    fn urgency(&self, shared: &Shared) -> f64 {
        f64::from(!shared.is_searching)
    }
}

struct Proving<'a>(Option<Exact<'a>>);

fn is_tiny(shared: &Shared) -> bool {
    shared.instance.nodes.iter().filter(|node| !node.is_join()).take(TUNING.tiny + 1).count()
        <= TUNING.tiny
}

impl<'a> Method<Shared<'a>> for Proving<'a> {
    fn share(&mut self, shared: &Shared) -> f64 {
        if is_tiny(shared) { TUNING.tiny_share } else { TUNING.exact_share }
    }

    fn turn(&mut self, shared: &mut Shared, _: &Cutoff) -> Report {
        let Some(exact) = &mut self.0 else { return Report::declined("the book is too large") };
        exact.completion = shared.completion.take().or(exact.completion.take());
        if exact.run(&mut shared.best, TUNING.exact_turn) {
            shared.settle();
        }
        Report::took(TUNING.exact_turn)
    }

    fn urgency(&self, shared: &Shared) -> f64 {
        f64::from(!shared.is_searching)
            * if is_tiny(shared) { TUNING.tiny_urgency } else { TUNING.exact_urgency }
    }
}
