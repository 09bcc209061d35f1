//! Which kind of move to try next. Those that have lately gained most for their work get most turns.

use crate::solve::driver::tuning;

tuning! {
    /// The share of turns that all kinds have alike, whatever they gain.
    even_share: f64 = 0.25,
    /// The share of each tally that outlives a review.
    memory: f64 = 0.7,
}

#[derive(Clone, Copy)]
pub enum Move {
    Pass { is_critical: bool, is_far: bool },
    ShiftJob,
    SwapJobs,
    ParkOrFetch,
    Repick,
    Gather,
}

pub const MOVES: [Move; 9] = [
    Move::Pass { is_critical: true, is_far: false },
    Move::Pass { is_critical: true, is_far: true },
    Move::Pass { is_critical: false, is_far: false },
    Move::Pass { is_critical: false, is_far: true },
    Move::ShiftJob,
    Move::SwapJobs,
    Move::ParkOrFetch,
    Move::Repick,
    Move::Gather,
];

#[derive(Clone)]
pub struct Odds {
    /// The gain and the work of each kind.
    tallies: [(f64, f64); MOVES.len()],
    shares: [f64; MOVES.len()],
}

impl Default for Odds {
    fn default() -> Self {
        Self { tallies: [(0.0, 1.0); MOVES.len()], shares: [1.0 / MOVES.len() as f64; MOVES.len()] }
    }
}

impl Odds {
    /// The place in [`MOVES`] for a `lot` between 0 and 1.
    pub fn draw(&self, mut lot: f64) -> usize {
        let is_drawn = |share: &f64| {
            lot -= share;
            lot < 0.0
        };
        self.shares.iter().position(is_drawn).unwrap_or(0)
    }

    pub fn note(&mut self, kind: usize, gain: f64, work: u64) {
        self.tallies[kind].0 += gain;
        self.tallies[kind].1 += work as f64;
    }

    pub fn review(&mut self) {
        let yields = self.tallies.map(|(gain, work)| gain / work);
        let (all, even, kept) = (yields.iter().sum::<f64>(), TUNING.even_share, TUNING.memory);
        if all > 0.0 && all.is_finite() {
            self.shares = yields.map(|gain| even / MOVES.len() as f64 + (1.0 - even) * gain / all);
        }
        self.tallies = self.tallies.map(|(gain, work)| (kept * gain, kept * work + 1.0));
    }
}
