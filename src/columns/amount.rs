//! Single numbers: one value, or a sum of values.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// The exact number `units / 10^scale`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    pub units: u128,
    pub scale: u32,
}

impl Decimal {
    pub fn whole(units: u128) -> Self {
        Self { units, scale: 0 }
    }

    /// The units at a `scale` no coarser than our own, if they fit.
    #[inline]
    pub fn units_at(self, scale: u32) -> Option<u128> {
        if self.units == 0 || scale == self.scale {
            return Some(self.units);
        }
        self.units.checked_mul(10u128.checked_pow(scale - self.scale)?)
    }

    /// The nearest float.
    #[inline]
    pub fn to_f64(self) -> f64 {
        const POWERS: [f64; 16] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        match POWERS.get(self.scale as usize) {
            // Both operands are exact, so the one rounding is the right one.
            Some(power) if self.units < 1 << 53 => self.units as i64 as f64 / power,
            _ => self.parsed(),
        }
    }

    #[cold]
    fn parsed(self) -> f64 {
        format!("{}e-{}", self.units, self.scale).parse().expect("a valid float")
    }

    /// Appends the number, with no zeros at the end of its fraction.
    #[inline]
    pub(super) fn show(self, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = match u64::try_from(self.units) {
            Ok(narrow) => buffer.format(narrow),
            Err(_) => buffer.format(self.units),
        };
        let scale = self.scale as usize;
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        out.extend(if whole.is_empty() { b"0" } else { whole.as_bytes() });
        let figures = fraction.trim_end_matches('0');
        if !figures.is_empty() {
            out.push(b'.');
            out.resize(out.len() + scale - fraction.len(), b'0');
            out.extend(figures.as_bytes());
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.show(&mut text);
        out.write_str(&String::from_utf8_lossy(&text))
    }
}

/// The number `digits * 10^exponent`.
#[derive(Clone, Copy, Debug)]
pub struct Digits {
    pub digits: u128,
    pub exponent: i32,
}

/// The float nearest to `numerator * 10^exponent / divisor`.
pub(crate) fn nearest_float(numerator: &BigUint, exponent: i32, divisor: u128) -> f64 {
    let power = |exponent: i32| BigUint::from(10u8).pow(exponent.max(0) as u32);
    let (above, below) = (numerator * power(exponent), power(-exponent) * divisor);
    BigRational::new_raw(above.into(), below.into()).to_f64().unwrap_or(f64::INFINITY)
}

/// A value or a loss. It is a whole number exactly when it is `Exact` with a scale of 0.
#[derive(Clone, Copy, Debug)]
pub enum Amount {
    Exact(Decimal),
    Float(f64),
}

impl Amount {
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Exact(decimal) => decimal.to_f64(),
            Self::Float(float) => float,
        }
    }

    pub fn to_decimal(self) -> Option<Decimal> {
        match self {
            Self::Exact(decimal) => Some(decimal),
            Self::Float(_) => None,
        }
    }

    /// The number as it prints, so that a float of 0.1 means a tenth.
    pub fn digits(self) -> Digits {
        match self {
            Self::Exact(Decimal { units, scale }) => {
                Digits { digits: units, exponent: -(scale as i32) }
            }
            Self::Float(float) => {
                let text = format!("{float:e}");
                let (figures, power) = text.split_once('e').expect("a finite float");
                let figures = figures.replace('.', "");
                let power: i32 = power.parse().expect("a whole power");
                let exponent = power + 1 - figures.len() as i32;
                Digits { digits: figures.parse().expect("up to 17 digits"), exponent }
            }
        }
    }

    pub fn to_whole(self) -> Option<u128> {
        self.to_decimal().filter(|decimal| decimal.scale == 0).map(|decimal| decimal.units)
    }

    /// `self - other`, or zero if that is negative.
    pub fn minus(self, other: Self) -> Self {
        match self.aligned(other) {
            Some((a, b, scale)) => Self::Exact(Decimal { units: a.saturating_sub(b), scale }),
            None => Self::Float((self.to_f64() - other.to_f64()).max(0.0)),
        }
    }

    fn aligned(self, other: Self) -> Option<(u128, u128, u32)> {
        let (Self::Exact(a), Self::Exact(b)) = (self, other) else { return None };
        let scale = a.scale.max(b.scale);
        Some((a.units_at(scale)?, b.units_at(scale)?, scale))
    }
}

impl PartialEq for Amount {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Amount {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match self.aligned(*other) {
            Some((a, b, _)) => Some(a.cmp(&b)),
            None => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_whole() {
            Some(whole) => write!(out, "{whole}"),
            None => write!(out, "{:?}", self.to_f64()),
        }
    }
}

/// The shortest text that reads back the same.
#[inline]
pub(super) fn show_float(number: f64, out: &mut Vec<u8>) {
    // The library is quicker, but spells exponents in another way.
    if (1e-4..1e15).contains(&number.abs()) || number == 0.0 {
        out.extend(zmij::Buffer::new().format_finite(number).as_bytes());
    } else if !number.is_nan() {
        out.extend(format!("{number:?}").as_bytes());
    }
}
