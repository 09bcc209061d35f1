//! Wall time, time zones, and the clock that turns them into working time.

mod calendar;
mod clock;
mod origin;
mod text;
mod units;
mod zone;

pub use calendar::Calendar;
pub(crate) use calendar::open_until;
pub(crate) use clock::Clock;
pub use origin::{Moment, Origin};
pub use text::{format, format_span, show};
pub use units::{DAY, HOUR, MINUTE, Micros, SECOND, Tick, WEEK, count_days, midnight, to_hours};
pub use zone::{Zone, Zoning};
