//! Columns of money.

use std::sync::OnceLock;

use super::numbers::{self, Mark, Numbers};
use crate::columns::{Cells, Coding, Decimal, Kind, Values};
use crate::error::quoted;
use crate::{Error, Result, threads};

/// Exact values from text such as `1.234,50 lei`, all in one currency.
pub fn values(cells: &Cells, mark: Option<Mark>) -> Result<Values> {
    let numbers = Numbers::new(cells, mark, |text| Money::new(text).digits).hinted(|text| {
        // Those who put these signs first group thousands with a comma.
        let money = Money::new(text);
        let is_anglophone =
            text.starts_with(money.currency) && matches!(synonyms(money.currency), Some(1 | 2 | 7));
        (is_anglophone && money.digits.contains(',')).then_some(Mark::Point)
    });
    let amounts = Amounts { cells, numbers, first_with_currency: OnceLock::new() };
    if let Some(values) = amounts.in_one_pass() {
        return Ok(values);
    }
    // Most amounts pack into one word. The others are read again when needed.
    const UNPACKED: u64 = u64::MAX;
    let pack = |Decimal { units, scale }| {
        if units < 1 << 53 { (units as u64) << 10 | u64::from(scale) } else { UNPACKED }
    };
    let packed = threads::try_tabulate(cells.len(), |row| match amounts.numbers.plain(row) {
        Some(number) => Ok(pack(number)),
        None => amounts.read(row).map(pack),
    })?;
    let unpack = |row: usize| match packed[row] {
        UNPACKED => amounts.read_again(row),
        word => Decimal { units: (word >> 10).into(), scale: word as u32 % 1024 },
    };
    Values::from_decimals(cells.len(), unpack)
}

struct Amounts<'a> {
    cells: &'a Cells,
    numbers: Numbers<'a>,
    first_with_currency: OnceLock<usize>,
}

impl Amounts<'_> {
    /// The column, if it holds plain numbers, none with more decimals than a sample has.
    fn in_one_pass(&self) -> Option<Values> {
        let len = self.cells.len();
        let scale = (0..len).step_by(len / 256 + 1).try_fold(0, |scale, row| {
            // The careful reading settles the decimal mark.
            self.read(row).ok()?;
            Some(self.numbers.plain(row)?.scale.max(scale))
        })?;
        Some(Values { keys: self.numbers.in_units(scale)?, coding: Coding::Fixed { scale } })
    }

    #[inline(never)]
    fn read(&self, row: usize) -> Result<Decimal> {
        let (cells, text) = (self.cells, self.cells.trimmed(row));
        let money = Money::new(text);
        let Some(number) = self.numbers.read(row, money.digits)? else {
            return Err(unreadable(cells, row));
        };
        if money.negative && number.units > 0 {
            return Err(Error::row(row, Values::negative_cause(&quoted(text))));
        }
        if !money.currency.is_empty() {
            let currency = |row| Money::new(cells.trimmed(row)).currency;
            let find = || (0..row).find(|&row| !currency(row).is_empty()).unwrap_or(row);
            let first = *self.first_with_currency.get_or_init(find);
            if !same(currency(first), money.currency) {
                let (a, b) = (quoted(cells.trimmed(first)), quoted(text));
                let cause = format!("{a} and {b} are in different currencies; convert them to one");
                return Err(Error::rows([first, row], cause));
            }
        }
        Ok(number)
    }

    #[cold]
    fn read_again(&self, row: usize) -> Decimal {
        self.read(row).expect("it was read before")
    }
}

/// An amount under each decimal mark.
pub(super) fn either_way(text: &str) -> [Option<f64>; 2] {
    let digits = Money::new(text).digits;
    [Mark::Point, Mark::Comma].map(|mark| numbers::read(digits, mark).map(Decimal::to_f64))
}

/// What one cell contributes to the decisions about its column.
pub(super) fn shape(cells: &Cells, row: usize) -> impl std::hash::Hash + Eq {
    let Money { digits, currency, .. } = Money::new(cells.trimmed(row));
    let fraction = |mark| numbers::read(digits, mark).map(|number| number.scale > 0);
    let fractions = [fraction(Mark::Point), fraction(Mark::Comma)];
    (fractions, if fractions == [None, None] { "" } else { currency })
}

fn unreadable(cells: &Cells, row: usize) -> Error {
    let text = cells.trimmed(row);
    if text.is_empty() {
        return Error::rows(cells.blanks(), Values::MISSING);
    }
    let cause = match cells.kind(row) {
        Kind::Span => "a time span is not a value; choose another column with `value`".to_owned(),
        _ if text.parse::<f64>().is_ok_and(|n| n > 1e38) => {
            format!(
                "the value {} is too large; give a finite number of up to 38 digits",
                quoted(text)
            )
        }
        _ => format!("{} is not an amount; write it like 1234.50 or 1.234,50 lei", quoted(text)),
    };
    Error::row(row, cause)
}

/// An amount taken apart. Text that is none ends up whole in `digits`.
struct Money<'a> {
    digits: &'a str,
    currency: &'a str,
    negative: bool,
}

impl<'a> Money<'a> {
    #[inline]
    fn new(text: &'a str) -> Self {
        let plain = Self { digits: text, currency: "", negative: false };
        match text.as_bytes() {
            [b'0'..=b'9'] | [b'0'..=b'9', .., b'0'..=b'9'] => plain,
            _ => Self::split(text).unwrap_or(plain),
        }
    }

    fn split(text: &'a str) -> Option<Self> {
        // Accountants put negative amounts in brackets.
        let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let (minus, text) = numbers::split_sign(bracketed.unwrap_or(text));
        let is_dash = |c: char| "-−–—".contains(c);
        let is_digit = |c: char| c.is_ascii_digit() || ('０'..='９').contains(&c);
        let Some((last, digit)) = text.char_indices().rfind(|&(_, c)| is_digit(c)) else {
            // Accountants write zero as a dash beside the currency.
            let currency = text.trim_matches(|c: char| is_dash(c) || c.is_whitespace());
            let is_zero = (minus || text.contains(is_dash)) && is_currency(currency);
            return is_zero.then_some(Self { digits: "0", currency, negative: false });
        };
        // The point in "Rs. 1200" belongs to the currency.
        let is_mark =
            |at: usize, c: char| ".,".contains(c) && !text[..at].ends_with(char::is_alphabetic);
        let (start, _) =
            text.char_indices().find(|&(at, c)| is_digit(c) || is_dash(c) || is_mark(at, c))?;
        let mut end = last + digit.len_utf8();
        let mut after = &text[end..];
        if after.starts_with([',', '.']) && after[1..].starts_with(is_dash) {
            // "1.200,-" has no cents, and shows its decimal mark.
            (end, after) = (end + 1, after[1..].trim_start_matches(is_dash));
        }
        let trailing_minus = after.contains(is_dash);
        let after = after.trim_matches(|c: char| is_dash(c) || c.is_whitespace());
        let (late_minus, digits) = numbers::split_sign(text.get(start..end)?);
        let currency = match (text[..start].trim(), after) {
            ("", "" | ".") => "",
            ("", sign) | (sign, "") if is_currency(sign) => sign,
            _ => return None,
        };
        Some(Self {
            digits,
            currency,
            negative: minus || late_minus || trailing_minus || bracketed.is_some(),
        })
    }
}

const CODES: &str = "AED ARS AUD BAM BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP ETB EUR GBP GEL GHS \
    HKD HRK HUF IDR ILS INR ISK JPY KES KRW KWD KZT LKR MAD MDL MKD MXN MYR NGN NOK NZD PEN PHP PKR \
    PLN QAR RMB RON RSD RUB SAR SEK SGD THB TND TRY TWD TZS UAH UGX USD UYU VND XAF XOF ZAR ZMW";

const SYNONYMS: [&[&str]; 9] = [
    &["€", "EUR", "euro", "euros"],
    &["$", "USD", "US$"],
    &["£", "GBP"],
    &["lei", "RON", "leu"],
    &["zł", "PLN"],
    &["Kč", "CZK"],
    &["Ft", "HUF"],
    &["₹", "INR", "Rs", "Rs."],
    &["kr", "kr."],
];

fn synonyms(sign: &str) -> Option<usize> {
    SYNONYMS.iter().position(|names| names.iter().any(|name| name.eq_ignore_ascii_case(sign)))
}

pub(crate) fn is_currency(sign: &str) -> bool {
    let symbol = sign.trim_start_matches(|c: char| c.is_ascii_uppercase());
    synonyms(sign).is_some()
        || CODES.split(' ').any(|code| code.eq_ignore_ascii_case(sign))
        || sign.len() - symbol.len() <= 2
            && matches!(
                symbol.parse(),
                Ok('$' | '£' | '¥' | '￥' | '＄' | '円' | '元' | '\u{20a0}'..='\u{20c0}')
            )
}

fn same(a: &str, b: &str) -> bool {
    a == b || currency_name(a) == currency_name(b)
}

/// One name for all the ways to write a currency.
pub(crate) fn currency_name(sign: &str) -> String {
    synonyms(sign).map_or_else(|| sign.to_uppercase(), |at| SYNONYMS[at][1].to_owned())
}
