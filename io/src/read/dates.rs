//! One date, or one time of day, in the ways that people write them.

use jiff::civil::{ISOWeekDate, Weekday};

use super::header::words::{self, fold};
use crate::Result;
use crate::error::{quoted, reject};
use crate::time::{DAY, HOUR, MINUTE, Moment, SECOND, Zone, midnight};

pub(super) const MONTHS: [[&str; 2]; 12] = [
    ["ianuarie", "january"],
    ["februarie", "february"],
    ["martie", "march"],
    ["aprilie", "april"],
    ["mai", "may"],
    ["iunie", "june"],
    ["iulie", "july"],
    ["august", "august"],
    ["septembrie", "september"],
    ["octombrie", "october"],
    ["noiembrie", "november"],
    ["decembrie", "december"],
];

const WEEKDAYS: [[&str; 2]; 7] = [
    ["luni", "monday"],
    ["marti", "tuesday"],
    ["miercuri", "wednesday"],
    ["joi", "thursday"],
    ["vineri", "friday"],
    ["sambata", "saturday"],
    ["duminica", "sunday"],
];

/// The first three letters of each month's names, as numbers to compare all at once.
const STEMS: [u32; 24] = {
    let (mut stems, mut at) = ([0; 24], 0);
    while at < 24 {
        stems[at] = stem(MONTHS[at / 2][at % 2].as_bytes());
        at += 1;
    }
    stems
};

const fn stem(word: &[u8]) -> u32 {
    u32::from_le_bytes([word[0], word[1], word[2], 0]) | 0x20_2020
}

fn abbreviates(word: &[u8], names: &[&str; 2]) -> bool {
    let fits = |name: &&str| {
        let head = name.as_bytes().get(..word.len());
        head.is_some_and(|head| head == word || head.eq_ignore_ascii_case(word))
    };
    word.len() >= 3 && names.iter().any(fits)
}

/// The month, from 1, with this name or abbreviation.
#[inline]
pub fn month_number(word: &str) -> Option<u32> {
    let bytes = word.strip_suffix('.').unwrap_or(word).as_bytes();
    let month = month_by_stem(bytes).filter(|&month| abbreviates(bytes, &MONTHS[month]));
    month.or_else(|| foreign_month(word)).map(|month| month as u32 + 1)
}

#[cold]
fn foreign_month(word: &str) -> Option<usize> {
    let is_word = word.len() < 20 && word.trim_end_matches('.').chars().all(char::is_alphabetic);
    let word = Some(word).filter(|_| is_word).map(fold).filter(|word| word.len() >= 3)?;
    let mut months =
        (0..12).filter(|&at| words::MONTHS[at].split(' ').any(|name| name.starts_with(&word)));
    months.next().filter(|_| months.next().is_none())
}

/// The month, from 0, whose name begins with the same three letters as `text`.
#[inline(always)]
pub(super) fn month_by_stem(text: &[u8]) -> Option<usize> {
    let wanted = stem(text.get(..3)?);
    let matches =
        STEMS.iter().zip(0..).fold(0u32, |bits, (&s, at)| bits | u32::from(s == wanted) << at);
    (matches != 0).then(|| matches.trailing_zeros() as usize / 2)
}

/// The day of the week, from 0 for Monday.
pub(super) fn weekday_number(word: &str) -> Option<usize> {
    let plain = fold(word).into_bytes();
    let is_word = word.chars().all(|c| c.is_alphabetic() || c == '.');
    WEEKDAYS.iter().position(|names| is_word && abbreviates(&plain, names))
}

/// A date as written, perhaps with its day and month yet to be told apart.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    year: u32,
    /// The day and the month, if the day is first.
    parts: [u32; 2],
    pub order: Order,
    time: i64,
    pub offset: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Known,
    /// Day first, unless the user insists otherwise.
    Dotted,
    Open,
}

impl Written {
    /// The wall time, if the date exists.
    #[inline(always)]
    pub fn wall(&self, day_first: bool) -> Option<i64> {
        let [a, b] = self.parts;
        let (day, month) = if day_first || self.order == Order::Known { (a, b) } else { (b, a) };
        Some(midnight(self.year, month, day)? + self.time)
    }

    /// Whether the day is first, if only one order gives a date.
    pub fn evidence(&self) -> Option<bool> {
        let (day_first, month_first) = (self.wall(true).is_some(), self.wall(false).is_some());
        (self.order == Order::Open && day_first != month_first).then_some(day_first)
    }
}

#[inline(always)]
pub fn date(text: &str) -> Option<Written> {
    plain_iso(text.as_bytes()).or_else(|| any(text))
}

#[inline(always)]
pub(super) fn plain_iso(text: &[u8]) -> Option<Written> {
    let Iso { year, month, day, seconds, is_valid } = Iso::new(Iso::words(text)?);
    let (parts, time) = ([day, month], i64::from(seconds) * SECOND);
    is_valid.then_some(Written { year, parts, order: Order::Known, time, offset: None })
}

/// `2026-03-10`, `2026-03-10 17:00` or `2026-03-10 17:00:00`, which large files are made of.
pub(super) struct Iso {
    pub year: u32,
    pub month: u32,
    pub day: u32,
    pub seconds: u32,
    /// Whether it has that form, and a time of day that exists.
    pub is_valid: bool,
}

impl Iso {
    /// The text as `2026-03-`, `26-03-10` and `17:00:00`.
    #[inline(always)]
    pub fn words(text: &[u8]) -> Option<[u64; 3]> {
        let word = |at: usize| text[at..].first_chunk().map(|&bytes| u64::from_le_bytes(bytes));
        let time = match (text.len(), text.get(10)) {
            (19, Some(b' ' | b'T')) => word(11)?,
            (16, Some(b' ' | b'T')) => word(8)? >> 24 | u64::from_le_bytes(*b"\0\0\0\0\0:00"),
            (10, _) => u64::from_le_bytes(*b"00:00:00"),
            _ => return None,
        };
        Some([word(0)?, word(2)?, time])
    }

    #[inline(always)]
    pub fn new([month, day, time]: [u64; 3]) -> Self {
        let (month, a) = pairs(month, b"0000-00-", b"9999-99-");
        let (day, b) = pairs(day, b"00-00-00", b"99-99-99");
        let (time, c) = pairs(time, b"00:00:00", b"29:59:59");
        Self {
            year: month(0) * 100 + month(2),
            month: month(5),
            day: day(6),
            seconds: time(0) * 3600 + time(3) * 60 + time(6),
            is_valid: a & b & c & (time(0) < 24),
        }
    }
}

/// The number of two digits that begins at each place, and whether every byte lies between its
/// `least` and its `most`. All eight are checked at once: one out of range borrows from its top bit.
#[inline(always)]
fn pairs(text: u64, least: &[u8; 8], most: &[u8; 8]) -> (impl Fn(u32) -> u32 + use<>, bool) {
    let (least, most) = (u64::from_le_bytes(*least), u64::from_le_bytes(*most));
    let digits = text.wrapping_sub(least);
    let is_valid = (text | digits | most.wrapping_sub(text)) & 0x8080_8080_8080_8080 == 0;
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8);
    (move |at: u32| (pairs >> (8 * at)) as u32 & 0xff, is_valid)
}

fn any(text: &str) -> Option<Written> {
    let mut scanner = Scanner(text);
    let (year, parts, order) = scanner.compact_date().or_else(|| scanner.any_date())?;
    let mut written = Written { year, parts, order, time: 0, offset: None };
    if !scanner.0.is_empty() {
        let is_iso = scanner.eat("T");
        if !is_iso {
            scanner.eat(",");
            scanner.space().then_some(())?;
        }
        written.time =
            is_iso.then(|| scanner.compact_time()).flatten().or_else(|| scanner.time(false))?;
    }
    if !scanner.0.is_empty() {
        scanner.space();
        written.offset = Some(scanner.offset()?);
    }
    scanner.0.is_empty().then_some(written)
}

/// Microseconds since midnight, from text such as `17:00`, `5 PM`, `8` or `24:00`.
pub fn time_of_day(text: &str) -> Option<i64> {
    let mut scanner = Scanner(text.trim());
    scanner.time(true).filter(|_| scanner.0.is_empty())
}

/// Reads `now` or a date, which may end with a zone, as in `2026-03-02 08:00[Europe/Bucharest]`.
pub fn moment(text: &str, day_first: Option<bool>) -> Result<Moment> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("now") {
        return Ok(Moment::Now);
    }
    let named = text.strip_suffix(']').and_then(|rest| rest.split_once('['));
    let zone = named.map(|(_, name)| Zone::new(name)).transpose()?;
    let written = date(named.map_or(text, |(date, _)| date.trim_end()));
    let wall =
        written.and_then(|written| match (written.order, written.evidence().or(day_first)) {
            (Order::Open, Some(day_first)) => written.wall(day_first),
            (Order::Open, None) => {
                written.wall(true).filter(|&wall| Some(wall) == written.wall(false))
            }
            _ => written.wall(day_first.unwrap_or(true)),
        });
    let Some(wall) = wall else {
        reject!(
            "{} is not a date that can be read one way; write it like 2026-03-02 08:00",
            quoted(text)
        );
    };
    Ok(match (written.and_then(|written| written.offset), zone) {
        (Some(offset), zone) => {
            Moment::Zoned(wall - offset, zone.unwrap_or_else(|| Zone::fixed(offset)))
        }
        (None, Some(zone)) => {
            Moment::Zoned(zone.localise(wall).map_err(crate::Error::Input)?, zone)
        }
        (None, None) => Moment::Wall(wall),
    })
}

struct Scanner<'a>(&'a str);

enum Part {
    /// A number, and how many digits it has.
    Number(u32, usize),
    Month(u32),
}

impl<'a> Scanner<'a> {
    #[inline]
    fn eat(&mut self, word: &str) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|head| head.eq_ignore_ascii_case(word));
        if found {
            self.0 = &self.0[word.len()..];
        }
        found
    }

    #[inline]
    fn run(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let (run, rest) = self.0.split_at(self.0.find(|c| !test(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        run
    }

    #[inline]
    fn space(&mut self) -> bool {
        !self.run(char::is_whitespace).is_empty()
    }

    /// Exactly two digits.
    #[inline]
    fn pair(&mut self) -> Option<u32> {
        let &[a @ b'0'..=b'9', b @ b'0'..=b'9', ..] = self.0.as_bytes() else { return None };
        self.0 = &self.0[2..];
        Some(u32::from(a - b'0') * 10 + u32::from(b - b'0'))
    }

    /// An ISO week date, such as `2026-W10-3`, or the `20260304` of `20260304T1700`.
    fn compact_date(&mut self) -> Option<(u32, [u32; 2], Order)> {
        let mut ahead = Scanner(self.0);
        let year = ahead.pair()? * 100 + ahead.pair()?;
        let (year, parts) = if ahead.eat("-W") || ahead.eat("W") {
            let (week, _) = (ahead.pair()?, ahead.eat("-"));
            let day =
                Weekday::from_monday_one_offset(ahead.run(|c| c.is_ascii_digit()).parse().ok()?)
                    .ok()?;
            let date = ISOWeekDate::new(year as i16, week as i8, day).ok()?.date();
            (date.year().try_into().ok()?, [date.day() as u32, date.month() as u32])
        } else {
            let (month, day) = (ahead.pair()?, ahead.pair()?);
            ahead.0.starts_with('T').then_some((year, [day, month]))?
        };
        *self = ahead;
        Some((year, parts, Order::Known))
    }

    /// `1700` or `170000`.
    fn compact_time(&mut self) -> Option<i64> {
        let mut ahead = Scanner(self.0);
        let (hour, minute, second) = (ahead.pair()?, ahead.pair()?, ahead.pair().unwrap_or(0));
        let time = i64::from(hour * 3600 + minute * 60 + second) * SECOND;
        (minute < 60 && second < 60 && time <= DAY).then(|| *self = ahead)?;
        Some(time)
    }

    fn any_date(&mut self) -> Option<(u32, [u32; 2], Order)> {
        let mut ahead = Scanner(self.0);
        let word = ahead.run(char::is_alphabetic);
        // "Mar" is short for March and for marți; a comma marks it as the weekday.
        let (has_comma, is_month) = (ahead.eat(","), month_number(word).is_some());
        let is_foreign = has_comma && !is_month && !word.is_empty();
        if is_foreign || weekday_number(word).is_some() && (has_comma || !is_month) {
            ahead.space();
            *self = ahead;
        }
        let is_gap = |c: char| "-/.,".contains(c) || c.is_whitespace();
        let (a, gap, b, _, c) =
            (self.part()?, self.run(is_gap), self.part()?, self.run(is_gap), self.part()?);
        // Two-digit years follow POSIX: 69 is 1969, and 68 is 2068.
        let full = |year, digits| match digits {
            2 => Some(year + if year < 69 { 2000 } else { 1900 }),
            _ => (digits == 4).then_some(year),
        };
        use Part::{Month, Number};
        match (a, b, c) {
            (Number(year, 4), Number(month, 1..=2) | Month(month), Number(day, 1..=2)) => {
                Some((year, [day, month], Order::Known))
            }
            (Number(day, 1..=2), Month(month), Number(year, digits))
            | (Month(month), Number(day, 1..=2), Number(year, digits)) => {
                Some((full(year, digits)?, [day, month], Order::Known))
            }
            (Number(a, 1..=2), Number(b, 1..=2), Number(year, digits)) => {
                let order = if gap.starts_with('.') { Order::Dotted } else { Order::Open };
                Some((full(year, digits)?, [a, b], order))
            }
            _ => None,
        }
    }

    fn part(&mut self) -> Option<Part> {
        // As in "4 de marzo de 2026".
        let _preposition = self.eat("de ") || self.eat("del ");
        let digits = self.run(|c| c.is_ascii_digit());
        if digits.is_empty() {
            return month_number(self.run(char::is_alphabetic)).map(Part::Month);
        }
        let _ordinal =
            ["st", "nd", "rd", "th", "er", "º", "°"].iter().any(|suffix| self.eat(suffix));
        Some(Part::Number(digits.parse().ok()?, digits.len()))
    }

    #[inline]
    fn time(&mut self, bare_hour: bool) -> Option<i64> {
        let hour = self.pair().or_else(|| self.run(|c| c.is_ascii_digit()).parse().ok())?;
        let (mut rest, mut units) = (0, [MINUTE, SECOND].into_iter());
        while self.eat(":") {
            rest += units.next()? * i64::from(self.pair().filter(|&count| count < 60)?);
        }
        if units.len() == 0 && (self.eat(".") || self.eat(",")) {
            let digits = self.run(|c| c.is_ascii_digit()).bytes().chain([b'0'; 6]).take(6);
            rest += digits.fold(0, |micros, digit| micros * 10 + i64::from(digit - b'0'));
        }
        let hour = match (self.half_day(), hour) {
            (Some(half), 1..=12) => hour % 12 + half,
            (None, 0..=24) if bare_hour || units.len() < 2 => hour,
            _ => return None,
        };
        Some(i64::from(hour) * HOUR + rest).filter(|&time| time <= DAY)
    }

    #[inline]
    fn half_day(&mut self) -> Option<u32> {
        let mut ahead = Scanner(Some(self.0).filter(|rest| !rest.is_empty())?.trim_start());
        let words = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
        let (_, half) = words.into_iter().find(|(word, _)| ahead.eat(word))?;
        *self = ahead;
        Some(half)
    }

    fn offset(&mut self) -> Option<i64> {
        if (self.eat("Z") || self.eat("UTC") || self.eat("GMT")) && self.0.is_empty() {
            return Some(0);
        }
        let sign = if self.eat("-") { -1 } else { self.eat("+").then_some(1)? };
        let mut offset = HOUR * i64::from(self.pair().filter(|&hours| hours < 24)?);
        for unit in [MINUTE, SECOND] {
            if self.eat(":") || !self.0.is_empty() {
                offset += unit * i64::from(self.pair().filter(|&count| count < 60)?);
            }
        }
        Some(sign * offset)
    }
}
