//! The rule of money: what lateness costs.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::Result;
use crate::columns::{Amount, Digits, nearest_float};
use crate::model::{Case, Charge, Periods};
use crate::time::Micros;

/// `numerator * 10^exponent / per`, where `per` is the span that penalties are given for.
struct Exact {
    numerator: BigUint,
    exponent: i32,
}

impl Exact {
    fn at(&self, exponent: i32) -> BigUint {
        &self.numerator * BigUint::from(10u8).pow((self.exponent - exponent) as u32)
    }

    fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        Self { numerator: self.at(exponent) + other.at(exponent), exponent }
    }

    fn is_below(&self, other: &Self) -> bool {
        let exponent = self.exponent.min(other.exponent);
        self.at(exponent) < other.at(exponent)
    }

    fn to_f64(&self, per: Micros) -> f64 {
        nearest_float(&self.numerator, self.exponent, per as u128)
    }
}

/// Adds up the losses of a case with penalties. Only the total is rounded.
pub struct Ledger<'a> {
    case: &'a Case,
    per: Micros,
    periods: Periods,
    /// The numerators, by exponent.
    sums: BTreeMap<i32, BigUint>,
    /// In input order.
    losses: Vec<f64>,
}

impl<'a> Ledger<'a> {
    pub fn new(case: &'a Case) -> Option<Self> {
        let per = case.terms().penalties.as_ref()?.per;
        let periods =
            case.terms().contract.as_ref().map_or(Periods::ProRata, |contract| contract.periods);
        Some(Self { case, per, periods, sums: BTreeMap::new(), losses: vec![0.0; case.len()] })
    }

    /// The span that an order pays its penalty for.
    fn charged(&self, row: usize, lateness: Micros) -> Result<Micros> {
        Ok(match self.periods {
            Periods::ProRata => lateness,
            Periods::Begun => (lateness + self.per - 1) / self.per * self.per,
            Periods::WorkingDays { due_at_24 } => {
                let (deadline, shop) = (self.case.deadline(row), &self.case.shop);
                let counted = deadline + Micros::from(!due_at_24)..deadline + lateness;
                let days = shop.working_days(deadline, counted.end)?;
                days.iter().filter(|day| counted.contains(day)).count().max(1) as Micros * self.per
            }
        })
    }

    /// Enters an order that is late by `lateness`, which is above 0.
    pub fn enter(&mut self, row: usize, lateness: Micros) -> Result<()> {
        let (terms, value) = (self.case.terms(), self.case.values.get(row));
        let times = |(charge, amount): (Charge, Amount), span: Micros| {
            let Digits { digits, exponent } = amount.digits();
            let mut exact = Exact { numerator: BigUint::from(digits) * span as u128, exponent };
            if charge == Charge::Percent {
                exact.numerator *= value.digits().digits;
                exact.exponent += value.digits().exponent - 2;
            }
            exact
        };
        let (whole, span) = ((Charge::Money, value), self.charged(row, lateness)?);
        let fee = terms.fee(row).map(|fee| times(fee, self.per));
        let penalty = terms.penalty(row).map(|penalty| times(penalty, span));
        let owed = fee.into_iter().chain(penalty).reduce(Exact::plus);
        let owed = owed.unwrap_or_else(|| times(whole, self.per));
        let cap = Some(terms.cap(row).unwrap_or(whole)).filter(|cap| cap.0 != Charge::Unlimited);
        let cap = cap.map(|cap| times(cap, self.per)).filter(|cap| cap.is_below(&owed));
        let loss = cap.unwrap_or(owed);
        self.losses[row] = loss.to_f64(self.per);
        *self.sums.entry(loss.exponent).or_default() += loss.numerator;
        Ok(())
    }

    /// The float nearest to the total, and each order's loss.
    pub fn close(self) -> (f64, Vec<f64>) {
        let parts =
            self.sums.into_iter().map(|(exponent, numerator)| Exact { numerator, exponent });
        (parts.reduce(Exact::plus).map_or(0.0, |total| total.to_f64(self.per)), self.losses)
    }
}
