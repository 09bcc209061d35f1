//! What the methods know together.

use super::bounds::Prices;
use super::instance::{Instance, Solution};
use crate::solve::driver::{Incumbent, Standing};

pub struct Shared<'a> {
    pub instance: &'a Instance,
    pub best: Solution,
    /// No plan costs less, of those in which lost orders run last.
    pub bound: i128,
    /// No plan costs less, wherever they run.
    pub wide_bound: i128,
    /// Whether `best` is an earlier plan, which may change only to lose less.
    pub is_settled: bool,
    /// Rough plans that follow a bound's choices, and wait for the search to polish them.
    pub starts: Vec<Solution>,
    /// The best so far.
    pub prices: Option<Prices>,
    /// What the path bound has left for the tree, once it has ended or declined.
    pub duals: Option<Vec<(i128, i128)>>,
    /// The steps of search in all, and when `best` was found.
    pub searched: u64,
    pub found_at: u64,
    /// Whether the surrogate bound leaves prices little to add.
    pub is_bounded: bool,
    /// Whether the beam has use for prices, and whether a tree is growing.
    pub has_beam: bool,
    pub has_tree: bool,
}

impl<'a> Shared<'a> {
    pub fn new(instance: &'a Instance, best: Solution) -> Self {
        Self {
            instance,
            best,
            bound: instance.settled,
            wide_bound: instance.settled,
            is_settled: false,
            starts: Vec::new(),
            prices: None,
            duals: None,
            searched: 0,
            found_at: 0,
            is_bounded: false,
            has_beam: false,
            has_tree: false,
        }
    }

    pub fn orders(&self) -> usize {
        self.instance.open.len()
    }

    pub fn raise(&mut self, bound: i128) {
        self.bound = self.bound.max(bound);
    }

    /// For a bound that no short cut by way of a lost order can get under.
    pub fn raise_widely(&mut self, bound: i128) {
        self.wide_bound = self.wide_bound.max(bound);
        self.raise(bound);
    }

    pub fn offer(&mut self, solution: Solution) {
        if solution.cost < self.best.cost {
            (self.best, self.found_at) = (solution, self.searched);
        }
    }

    /// Offers a plan that is worth polishing, even if it is no better yet.
    pub fn propose(&mut self, start: Solution) {
        self.offer(start.clone());
        self.starts.push(start);
    }
}

impl Incumbent for Shared<'_> {
    fn standing(&self) -> Standing {
        Standing { cost: self.best.cost, bound: self.bound }
    }

    fn big_m(&self) -> i128 {
        self.instance.big_m
    }

    fn loss(&self, cost: i128) -> f64 {
        self.instance.money.amount(cost).to_f64()
    }
}
