//! Conversions between integers and floats that AVX2 can do four at a time, as it cannot do `as`.
//!
//! From 2^52 to 2^53 floats are one apart, so their low bits hold a plain integer.

const ONE_APART: f64 = (1u64 << 52) as f64;

/// `whole` must be below 2^52.
#[inline(always)]
pub fn to_float(whole: u64) -> f64 {
    f64::from_bits(ONE_APART.to_bits() | whole) - ONE_APART
}

/// The nearest whole number, which must fit.
#[inline(always)]
pub fn round(number: f64) -> u32 {
    (number + 1.5 * ONE_APART).to_bits() as u32
}
