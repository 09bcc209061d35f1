//! What the orders are worth.

use std::ops::Range;
use std::sync::Arc;

use super::{Amount, Column, Decimal, RowSet};
use crate::error::reject;
use crate::threads::{self, CHUNK};
use crate::{Error, Result};

/// Values as integer keys that sort as the values do, so that solvers need not know their type.
#[derive(Debug)]
pub struct Values {
    pub keys: Column,
    pub coding: Coding,
}

/// How a key stands for a value.
#[derive(Clone, Debug)]
pub enum Coding {
    /// The value is `key / 10^scale`.
    Fixed { scale: u32 },
    /// The key is the value, which came as a float with no fraction.
    WholeFloat,
    /// The key holds the bits of a float.
    Float,
    /// The value is `units[key] / 10^scale`, for units too large to be keys.
    Ranked { units: Arc<[u128]>, scale: u32 },
}

impl Values {
    pub const MISSING: &str = "the value is missing; fill it in or remove the order";

    pub fn from_ints(values: &[i64]) -> Result<Self> {
        let keys = Column::new(values, |value| value);
        match keys.min() {
            0.. => Ok(Self { keys, coding: Coding::Fixed { scale: 0 } }),
            _ => Err(Self::negative(keys.rows_where(|key| key < 0), |row| keys.get(row))),
        }
    }

    pub fn from_floats(values: &[f64]) -> Result<Self> {
        const EXACT: f64 = (1u64 << 53) as f64;
        let is_whole =
            |&value: &f64| (0.0..=EXACT).contains(&value) && value as i64 as f64 == value;
        if values.iter().all(is_whole) {
            let keys = Column::new(values, |value| value as i64);
            return Ok(Self { keys, coding: Coding::WholeFloat });
        }
        // Adding zero turns -0.0 into 0.0. What is left sorts as its bits do.
        let keys = Column::new(values, |value| (value + 0.0).to_bits() as i64);
        let largest = float(keys.max());
        if keys.min() < 0 || !largest.is_finite() {
            let rows = |test: fn(f64) -> bool| keys.rows_where(move |key| test(float(key)));
            return Err(if rows(f64::is_nan).next().is_some() {
                Error::rows(rows(f64::is_nan), Self::MISSING)
            } else if keys.min() < 0 {
                Self::negative(rows(|value| value < 0.0), |row| float(keys.get(row)))
            } else {
                Error::rows(rows(f64::is_infinite), "the value is infinite; give a finite number")
            });
        }
        let values = Self { keys, coding: Coding::Float };
        if largest > 1e298 && !values.sum(&RowSet::all(values.len())).to_f64().is_finite() {
            reject!("the values add up to more than a float can hold; give them in a larger unit");
        }
        Ok(values)
    }

    /// Exact values. Fractions whose sum needs more than 38 digits become floats.
    pub fn from_decimals(len: usize, value: impl Fn(usize) -> Decimal + Sync) -> Result<Self> {
        let finest = |rows: Range<usize>| rows.map(|row| value(row).scale).max().unwrap_or(0);
        let scale =
            threads::map(threads::ranges(len, CHUNK), finest).into_iter().max().unwrap_or(0);
        let keys = Column::tabulate(
            len,
            #[inline(always)]
            |row| {
                value(row).units_at(scale).and_then(|units| i64::try_from(units).ok()).unwrap_or(-1)
            },
        );
        if keys.min() >= 0 {
            return Ok(Self { keys, coding: Coding::Fixed { scale } });
        }
        let units = |row| value(row).units_at(scale);
        if (0..len).try_fold(0u128, |sum, row| sum.checked_add(units(row)?)).is_none() {
            if scale == 0 {
                reject!("the values add up to more than 38 digits; give them in a larger unit");
            }
            return Self::from_floats(&threads::tabulate(len, |row| value(row).to_f64()));
        }
        let all: Vec<_> = (0..len).filter_map(units).collect();
        let mut distinct = all.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let keys = Column::new(&all, |units| distinct.partition_point(|&u| u < units) as i64);
        Ok(Self { keys, coding: Coding::Ranked { units: distinct.into(), scale } })
    }

    pub fn negative_cause(value: &str) -> String {
        format!("the value {value} is negative; a value must be zero or more")
    }

    fn negative<T: std::fmt::Display>(
        rows: impl Iterator<Item = usize>,
        value: impl Fn(usize) -> T,
    ) -> Error {
        let mut rows = rows.peekable();
        let first = rows.peek().map(|&row| value(row).to_string()).unwrap_or_default();
        Error::rows(rows, Self::negative_cause(&first))
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, row: usize) -> Amount {
        let key = self.keys.get(row);
        match &self.coding {
            Coding::Float => Amount::Float(float(key)),
            Coding::Ranked { units, .. } => self.exact(units[key as usize]),
            _ => self.exact(key as u128),
        }
    }

    /// Zero, of the same type as a sum of these values.
    pub fn zero(&self) -> Amount {
        self.sum(&RowSet::none(0))
    }

    pub(crate) fn is_zero(&self, key: i64) -> bool {
        match &self.coding {
            Coding::Ranked { units, .. } => units[key as usize] == 0,
            _ => key == 0,
        }
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        Self { keys: self.keys.take(rows), coding: self.coding.clone() }
    }

    /// These values and one more.
    pub fn with(&self, extra: Amount) -> Result<Self> {
        let all: Vec<_> = (0..self.len()).map(|row| self.get(row)).chain([extra]).collect();
        match all.iter().map(|amount| amount.to_decimal()).collect::<Option<Vec<_>>>() {
            Some(exact) => Self::from_decimals(exact.len(), |row| exact[row]),
            None => {
                Self::from_floats(&all.iter().map(|amount| amount.to_f64()).collect::<Vec<_>>())
            }
        }
    }

    /// Each value times its own of `other`. Floats count as the decimals that they print as.
    pub fn times(&self, other: &Self) -> Result<Self> {
        let exact = |row: usize| {
            let (a, b) = (self.get(row).digits(), other.get(row).digits());
            let (mut units, mut scale) =
                (a.digits.checked_mul(b.digits)?, -a.exponent - b.exponent);
            while scale > 0 && units % 10 == 0 {
                (units, scale) = (units / 10, scale - 1);
            }
            let units = Decimal::whole(units).units_at((-scale).max(0) as u32)?;
            Some(Decimal { units, scale: scale.max(0) as u32 })
        };
        match threads::try_tabulate(self.len(), |row| exact(row).ok_or(())) {
            Ok(all) => Self::from_decimals(all.len(), |row| all[row]),
            Err(()) => Self::from_floats(&threads::tabulate(self.len(), |row| {
                self.get(row).to_f64() * other.get(row).to_f64()
            })),
        }
    }

    /// Adds up the values of `rows`. The result does not depend on the number of threads.
    pub fn sum(&self, rows: &RowSet) -> Amount {
        match &self.coding {
            Coding::Float => {
                let parts = self.fold(rows, |sum: &mut FloatSum, key| sum.add(float(key)));
                let mut total = FloatSum::default();
                for part in parts {
                    total.add(part.high);
                    total.low += part.low;
                }
                Amount::Float(total.high + total.low)
            }
            Coding::Ranked { units, .. } => {
                let parts = self.fold(rows, |sum: &mut u128, key| *sum += units[key as usize]);
                self.exact(parts.iter().sum())
            }
            _ => {
                let parts = threads::ranges(rows.rows(), CHUNK);
                self.exact(threads::map(parts, |part| self.keys.sum(rows, part)).iter().sum())
            }
        }
    }

    fn fold<S: Default + Send>(&self, set: &RowSet, add: impl Fn(&mut S, i64) + Sync) -> Vec<S> {
        threads::map(threads::ranges(set.rows(), CHUNK), |rows| {
            let mut sum = S::default();
            self.keys.scan_set(
                set,
                rows,
                #[inline(always)]
                |_, key| add(&mut sum, key),
            );
            sum
        })
    }

    pub(crate) fn exact(&self, units: u128) -> Amount {
        let scale = match self.coding {
            Coding::Fixed { scale } | Coding::Ranked { scale, .. } => scale,
            Coding::WholeFloat | Coding::Float => 0,
        };
        Amount::Exact(Decimal { units, scale })
    }
}

fn float(key: i64) -> f64 {
    f64::from_bits(key as u64)
}

/// A sum in twice the precision of a float: `low` collects what rounding takes from `high`.
#[derive(Default)]
struct FloatSum {
    high: f64,
    low: f64,
}

impl FloatSum {
    #[inline]
    fn add(&mut self, term: f64) {
        let sum = self.high + term;
        let share = sum - self.high;
        self.low += (self.high - (sum - share)) + (term - share);
        self.high = sum;
    }
}
