//! Values as integers that add up exactly.

use num_integer::Integer;

use crate::columns::{Amount, Coding, Decimal, RowSet, Values};

/// The weights add up to less than this many bits, which leaves the prices 12 fraction bits.
const BITS: i32 = 110;

/// The way back from weights to values.
pub struct Weights {
    unit: Unit,
    /// The common factor that was divided out.
    factor: u128,
    total: i128,
    /// False if some weight was rounded down. A bound on the loss then still holds.
    pub exact: bool,
}

enum Unit {
    Exact {
        scale: u32,
    },
    /// Floats that print as short decimals, and are taken to mean them.
    Money {
        scale: u32,
    },
    Binary {
        exponent: i32,
    },
}

impl Weights {
    pub fn new(values: &Values) -> (Self, Vec<i128>) {
        let (unit, mut units, mut exact) = match values.coding {
            Coding::Float => from_floats(values),
            _ => {
                let decimal =
                    |amount: Amount| amount.to_decimal().expect("only floats are not exact");
                let units = (0..values.len()).map(|row| decimal(values.get(row)).units).collect();
                (Unit::Exact { scale: decimal(values.zero()).scale }, units, true)
            }
        };
        let common = common_factor(units.iter().copied());
        let excess = (units.iter().sum::<u128>() / common) >> BITS;
        exact &= excess == 0;
        let factor = common * (excess + 1);
        if factor > 1 {
            units.iter_mut().for_each(|units| *units /= factor);
        }
        let weights: Vec<_> = units.into_iter().map(|units| units as i128).collect();
        (Self { unit, factor, total: weights.iter().sum(), exact }, weights)
    }

    pub fn has_room_for(&self, factor: i128) -> bool {
        (self.total + 1).checked_mul(factor).is_some_and(|total| total >> BITS == 0)
    }

    /// A lower bound on the loss, if no schedule earns a weight of more than `earned`.
    pub fn loss(&self, earned: i128) -> Amount {
        let units = (self.total - earned).max(0) as u128 * self.factor;
        match self.unit {
            Unit::Exact { scale } => Amount::Exact(Decimal { units, scale }),
            // Each float is within half a unit in the last place of its decimal.
            Unit::Money { scale } => {
                Amount::Float(Decimal { units, scale }.to_f64() * (1.0 - 2.0 * f64::EPSILON))
            }
            Unit::Binary { exponent } => {
                Amount::Float(scaled(units as f64, exponent) * (1.0 - 2.0 * f64::EPSILON))
            }
        }
    }
}

/// The greatest common divisor, or 1 if all are zero.
pub fn common_factor(numbers: impl Iterator<Item = u128>) -> u128 {
    let mut common = 0;
    for number in numbers {
        if common == 0 || number % common != 0 {
            common = common.gcd(&number);
        }
        if common == 1 {
            break;
        }
    }
    common.max(1)
}

fn from_floats(values: &Values) -> (Unit, Vec<u128>, bool) {
    let floats = || (0..values.len()).map(|row| values.get(row).to_f64());
    // Six decimals cover money, and below 10^15 units a float tells such decimals apart.
    for scale in 1..=6 {
        let power = f64::from(10u32.pow(scale));
        let units = |float: f64| {
            let units = (float * power).round();
            (units < 1e15 && units / power == float).then_some(units as u128)
        };
        if let Some(units) = floats().map(units).collect() {
            return (Unit::Money { scale }, units, true);
        }
    }
    let total = values.sum(&RowSet::all(values.len())).to_f64();
    let exponent = total.max(f64::MIN_POSITIVE).log2() as i32 + 3 - BITS;
    let units: Vec<_> = floats().map(|float| scaled(float, -exponent) as u128).collect();
    let exact = floats().zip(&units).all(|(float, &units)| scaled(units as f64, exponent) == float);
    (Unit::Binary { exponent }, units, exact)
}

/// `float * 2^exponent`, in two steps because the power alone may not be a float.
fn scaled(float: f64, exponent: i32) -> f64 {
    float * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2)
}
