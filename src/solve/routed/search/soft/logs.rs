//! Sums over paths span thousands of powers of two, so each is kept as its logarithm.

use std::sync::LazyLock;

/// The logarithm of a number, in parts of which a doubling has [`DOUBLING`].
pub type Log = i64;

const DOUBLING: f64 = 256.0;
pub const OF_ZERO: Log = Log::MIN / 8;
/// Beyond this difference, the smaller term of a sum does not count.
const REACH: usize = 2047;

/// What the smaller term adds to the larger, by their difference.
pub struct Sums([i16; REACH + 1]);

pub static SUMS: LazyLock<Sums> = LazyLock::new(|| {
    let gain = |apart| log(1.0 + (-(apart as f64) / DOUBLING).exp2());
    Sums(std::array::from_fn(|apart| if apart < REACH { gain(apart) as i16 } else { 0 }))
});

impl Sums {
    #[inline(always)]
    pub fn of(&self, a: Log, b: Log) -> Log {
        a.max(b) + Log::from(self.0[(a.abs_diff(b) as usize).min(REACH)])
    }
}

pub fn log(number: f64) -> Log {
    of_power(number.ln())
}

/// That of e to some power. It is clamped, so that no path overflows.
pub fn of_power(power: f64) -> Log {
    (power * DOUBLING / std::f64::consts::LN_2).clamp(-1e11, 1e11).round() as Log
}
