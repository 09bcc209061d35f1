//! The rule of money: what lateness costs.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::columns::{Digits, nearest_float};
use crate::model::{Case, Charge};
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

    fn to_f64(&self, per: Micros) -> f64 {
        nearest_float(&self.numerator, self.exponent, per as u128)
    }
}

/// Adds up the losses of a case with penalties. Only the total is rounded.
pub struct Ledger<'a> {
    case: &'a Case,
    per: Micros,
    /// The numerators, by exponent.
    sums: BTreeMap<i32, BigUint>,
    /// In input order.
    losses: Vec<f64>,
}

impl<'a> Ledger<'a> {
    pub fn new(case: &'a Case) -> Option<Self> {
        let per = case.terms().penalties.as_ref()?.per;
        Some(Self { case, per, sums: BTreeMap::new(), losses: vec![0.0; case.len()] })
    }

    /// Enters an order that is late by `lateness`, which is above 0.
    pub fn enter(&mut self, row: usize, lateness: Micros) {
        let value = self.case.values.get(row);
        let times = |Digits { digits, exponent }, span: Micros| Exact {
            numerator: BigUint::from(digits) * span as u128,
            exponent,
        };
        let whole = times(value.digits(), self.per);
        let part = self.case.terms().penalty(row).map(|(charge, penalty)| {
            let mut part = times(penalty.digits(), lateness);
            if charge == Charge::Percent {
                part.numerator *= value.digits().digits;
                part.exponent += whole.exponent - 2;
            }
            part
        });
        let part = part.filter(|part| {
            let exponent = part.exponent.min(whole.exponent);
            part.at(exponent) < whole.at(exponent)
        });
        self.losses[row] = part.as_ref().map_or(value.to_f64(), |part| part.to_f64(self.per));
        let Exact { numerator, exponent } = part.unwrap_or(whole);
        *self.sums.entry(exponent).or_default() += numerator;
    }

    /// The float nearest to the total, and each order's loss.
    pub fn close(self) -> (f64, Vec<f64>) {
        let least = self.sums.keys().next().copied().unwrap_or(0);
        let parts =
            self.sums.into_iter().map(|(exponent, numerator)| Exact { numerator, exponent });
        let total = Exact { numerator: parts.map(|part| part.at(least)).sum(), exponent: least };
        (total.to_f64(self.per), self.losses)
    }
}
