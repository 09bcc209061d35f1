//! Values and penalties as integers in one unit.

use num_bigint::BigUint;
use num_integer::Integer;

use crate::columns::{Amount, Decimal, Digits, nearest_float};
use crate::model::{Case, Charge};
use crate::solve::one_machine::common_factor;
use crate::threads;
use crate::time::Micros;

/// All costs, those of late `must` orders included, add up to less than this many bits. That
/// leaves room for prices, and for the one-machine solver.
const BITS: f64 = 100.0;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub value: i128,
    pub rate: i128,
    /// The most ticks by which it can be late and keep some value.
    pub grace: i128,
    exact: bool,
}

/// The cost of each order, if none can finish after `horizon` elapsed ticks.
///
/// A value that its penalty cannot reach by then is cut down to what it can reach. So a value of
/// 10^12 beside a penalty of 1 takes no digits from the other orders.
pub fn costs(case: &Case, tick: Micros, horizon: i128) -> (Money, Vec<Cost>) {
    let terms = case.terms();
    let per = terms.penalties.as_ref().map_or(tick, |penalties| penalties.per);
    let (ticks, divisor) = ((tick / tick.gcd(&per)) as u128, (per / tick.gcd(&per)) as u128);
    let reach = |row| (horizon - case.deadline(row).div_euclid(tick)).max(0);
    let rate = |row| {
        let (charge, penalty) = terms.penalty(row)?;
        let Digits { digits, exponent } = case.values.get(row).digits();
        let of_value = Digits { digits, exponent: exponent - 2 };
        Some((penalty.digits(), if charge == Charge::Percent { of_value } else { ONE }))
    };

    let needs = threads::tabulate(case.len(), |row| {
        let value = case.values.get(row).digits();
        let (size, scale) = (log2(value) + (divisor as f64).log2(), -value.exponent);
        rate(row).map_or((size, scale), |(a, b)| {
            let most = log2(a) + log2(b) + (ticks as f64 * reach(row) as f64).log2();
            (size.min(most), scale.max(-a.exponent - b.exponent))
        })
    });
    let musts = terms.must.as_ref().map_or(0, |must| must.count());
    let size = needs.iter().map(|need| need.0).fold(-4000.0, f64::max)
        + ((case.len() + 1) as f64 * (musts + 1) as f64).log2();
    let wanted = needs.iter().map(|need| need.1).max().unwrap_or(0);
    let scale = wanted.min(((BITS - size) * std::f64::consts::LOG10_2).floor() as i32);

    let mut costs = threads::tabulate(case.len(), |row| {
        let (value, exact) = units(case.values.get(row).digits(), ONE, divisor, scale);
        let Some((a, b)) = rate(row).filter(|_| case.values.get(row).to_f64() > 0.0) else {
            return Cost { value, rate: 0, grace: 0, exact };
        };
        let (rate, rate_is_exact) = units(a, b, ticks, scale);
        match rate.saturating_mul(reach(row)) {
            most if most < value || rate == 0 => {
                Cost { value: most, rate: rate.min(most), grace: reach(row), exact: rate_is_exact }
            }
            _ => {
                let grace = (value - 1).max(0) / rate;
                Cost { value, rate: rate.min(value), grace, exact: exact && rate_is_exact }
            }
        }
    });
    // Every loss is a multiple of this, so a whole bound in its unit is one that can be attained.
    let factor = common_factor(costs.iter().flat_map(|it| [it.value as u128, it.rate as u128]));
    for cost in costs.iter_mut().filter(|_| factor > 1) {
        (cost.value, cost.rate) = (cost.value / factor as i128, cost.rate / factor as i128);
    }
    let sum = match case.values.zero() {
        _ if terms.penalties.is_some() => Sum::Nearest,
        Amount::Exact(_) => Sum::Decimal,
        Amount::Float(_) => Sum::Floats,
    };
    (Money { factor, scale, divisor, exact: costs.iter().all(|cost| cost.exact), sum }, costs)
}

const ONE: Digits = Digits { digits: 1, exponent: 0 };

fn log2(number: Digits) -> f64 {
    (number.digits as f64).log2() + f64::from(number.exponent) * std::f64::consts::LOG2_10
}

/// `a * b * factor * 10^scale`, rounded down and capped, and whether nothing was rounded away.
fn units(a: Digits, b: Digits, factor: u128, scale: i32) -> (i128, bool) {
    let exponent = a.exponent + b.exponent + scale;
    let power = u32::try_from(exponent).ok().and_then(|exponent| 10u128.checked_pow(exponent));
    let small = power.and_then(|p| p.checked_mul(a.digits)?.checked_mul(b.digits));
    if let Some(units) = small.and_then(|small| i128::try_from(small.checked_mul(factor)?).ok()) {
        return (units, true);
    }
    let product = BigUint::from(a.digits) * b.digits * factor;
    let power = BigUint::from(10u8).pow(exponent.unsigned_abs());
    let (units, rest) =
        if exponent < 0 { product.div_rem(&power) } else { (product * power, BigUint::ZERO) };
    (i128::try_from(units).unwrap_or(i128::MAX), rest == BigUint::ZERO)
}

/// The way back from costs to amounts: a cost of 1 is `factor * 10^-scale / divisor`.
pub struct Money {
    factor: u128,
    scale: i32,
    divisor: u128,
    /// False if some cost was rounded down. A bound on the loss then still holds.
    pub exact: bool,
    sum: Sum,
}

/// How the evaluator adds up a loss.
enum Sum {
    Decimal,
    /// Exactly, and then to the nearest float.
    Nearest,
    Floats,
}

impl Money {
    /// No plan that costs `cost` or more loses less than this.
    pub fn amount(&self, cost: i128) -> Amount {
        let units = BigUint::from(cost.max(0) as u128) * self.factor;
        let nearest = || nearest_float(&units, -self.scale, self.divisor).min(f64::MAX);
        match self.sum {
            Sum::Decimal => {
                let units = &units * 10u128.pow(self.scale.min(0).unsigned_abs());
                let scale = self.scale.max(0) as u32;
                Amount::Exact(Decimal { units: units.try_into().unwrap_or(u128::MAX), scale })
            }
            Sum::Nearest => Amount::Float(nearest()),
            // A float differs by half a unit from the decimal that it prints as.
            Sum::Floats => Amount::Float(nearest() * (1.0 - 2.0 * f64::EPSILON)),
        }
    }
}
