//! Values and penalties as integers in one unit.

use num_bigint::BigUint;
use num_integer::Integer;

use crate::columns::{Amount, Decimal, Digits, nearest_float};
use crate::model::{Case, Charge, Periods};
use crate::solve::one_machine::common_factor;
use crate::threads;
use crate::time::Micros;

/// All costs, those of late `must` orders included, add up to less than this many bits. That
/// leaves room for prices, and for the one-machine solver.
const BITS: f64 = 100.0;
/// A book of up to so many rows with penalties may have that many. It never reaches the one-machine
/// solver, and its proof needs no fine prices.
const TINY: (usize, f64) = (24, 116.0);

#[derive(Clone, Copy, Default)]
pub struct Cost {
    /// The most that it can cost.
    pub value: i128,
    pub fee: i128,
    pub rate: i128,
    /// The most periods by which it can be late and cost less than `value`.
    pub grace: i128,
    exact: bool,
}

impl Cost {
    /// It is 1 for each tick, up to so many.
    pub fn linear(ticks: i128) -> Self {
        Self { value: ticks, fee: 0, rate: ticks.min(1), grace: ticks, exact: true }
    }
}

/// The cost of each order, if none can finish after `horizon` elapsed ticks.
///
/// A value that its penalty cannot reach by then is cut down to what it can reach. So a value of
/// 10^12 beside a penalty of 1 takes no digits from the other orders.
pub fn costs(case: &Case, tick: Micros, horizon: i128) -> (Money, Vec<Cost>) {
    let terms = case.terms();
    let per = terms.penalties.as_ref().map_or(tick, |penalties| penalties.per);
    let periods = terms.contract.as_ref().map_or(Periods::ProRata, |contract| contract.periods);
    // A period is a tick, unless periods count in full.
    let (ticks, divisor) = match periods {
        Periods::ProRata => ((tick / tick.gcd(&per)) as u128, (per / tick.gcd(&per)) as u128),
        _ => (1, 1),
    };
    let reach = |row| match (horizon - case.deadline(row).div_euclid(tick)).max(0) {
        late if periods == Periods::ProRata => late,
        late => late * tick / per + 2,
    };
    let product = |row, (charge, amount): (Charge, Amount)| {
        let Digits { digits, exponent } = case.values.get(row).digits();
        let of_value = Digits { digits, exponent: exponent - 2 };
        (amount.digits(), if charge == Charge::Percent { of_value } else { ONE })
    };
    // The cap, the fee and the penalty. With neither of the last two, the fee is the value.
    let parts = |row| {
        let (whole, penalty) = ((Charge::Money, case.values.get(row)), terms.penalty(row));
        let cap = Some(terms.cap(row).unwrap_or(whole)).filter(|cap| cap.0 != Charge::Unlimited);
        let fee = terms.fee(row).or(penalty.is_none().then_some(whole));
        [cap, fee, penalty].map(|part| part.map(|part| product(row, part)))
    };
    let needs = threads::tabulate(case.len(), |row| {
        let all @ [cap, fee, rate] = parts(row);
        let size = |part: Option<(Digits, Digits)>, factor: f64| {
            part.map(|(a, b)| log2(a) + log2(b) + factor.log2())
        };
        let owed = [size(fee, divisor as f64), size(rate, ticks as f64 * reach(row) as f64)];
        let owed = owed.into_iter().flatten().reduce(|a, b| a.max(b) + 1.0).unwrap_or(0.0);
        let scale = all.into_iter().flatten().map(|(a, b)| -a.exponent - b.exponent).max();
        (size(cap, divisor as f64).map_or(owed, |cap| cap.min(owed)), scale.unwrap_or(0))
    });
    let musts = terms.must.as_ref().map_or(0, |must| must.count());
    let size = needs.iter().map(|need| need.0).fold(-4000.0, f64::max)
        + ((case.len() + 1) as f64 * (musts + 1) as f64).log2();
    let wanted = needs.iter().map(|need| need.1).max().unwrap_or(0);
    let bits = if case.len() <= TINY.0 && terms.penalties.is_some() { TINY.1 } else { BITS };
    let scale = wanted.min(((bits - size) * std::f64::consts::LOG10_2).floor() as i32);

    let mut costs = threads::tabulate(case.len(), |row| {
        let [cap, fee, rate] = parts(row);
        let count =
            |part: Option<(Digits, Digits)>, factor| part.map(|(a, b)| units(a, b, factor, scale));
        let (cap, cap_is_exact) = count(cap, divisor).unwrap_or((i128::MAX, true));
        let (fee, fee_is_exact) = count(fee, divisor).unwrap_or((0, true));
        let (rate, rate_is_exact) = count(rate, ticks).unwrap_or((0, true));
        let exact = fee_is_exact && rate_is_exact;
        match rate.saturating_mul(reach(row)).saturating_add(fee) {
            _ if cap <= fee => {
                Cost { value: cap, exact: cap_is_exact && (exact || cap == 0), ..Cost::default() }
            }
            _ if rate == 0 && fee > 0 => Cost { value: fee, exact, ..Cost::default() },
            most if most < cap => {
                Cost { value: most, fee, rate: rate.min(most), grace: reach(row), exact }
            }
            _ => {
                let (grace, exact) = ((cap - fee - 1) / rate, exact && cap_is_exact);
                Cost { value: cap, fee, rate: rate.min(cap), grace, exact }
            }
        }
    });
    // Every loss is a multiple of this, so a whole bound in its unit is one that can be attained.
    let factor = common_factor(
        costs.iter().flat_map(|cost| [cost.value, cost.fee, cost.rate].map(|part| part as u128)),
    );
    for cost in costs.iter_mut().filter(|_| factor > 1) {
        [cost.value, cost.fee, cost.rate] =
            [cost.value, cost.fee, cost.rate].map(|part| part / factor as i128);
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
#[derive(Clone)]
pub struct Money {
    factor: u128,
    scale: i32,
    divisor: u128,
    /// False if some cost was rounded down. A bound on the loss then still holds.
    pub exact: bool,
    sum: Sum,
}

/// How the evaluator adds up a loss.
#[derive(Clone, Copy)]
enum Sum {
    Decimal,
    /// Exactly, and then to the nearest float.
    Nearest,
    Floats,
}

impl Money {
    /// The amount that a cost of 1 stands for.
    pub fn unit(&self) -> f64 {
        self.factor.max(1) as f64 * 10f64.powi(-self.scale) / self.divisor as f64
    }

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
