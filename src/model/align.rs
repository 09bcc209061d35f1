//! Puts the start and the deadlines on one time line.

use std::sync::Arc;

use crate::columns::{Scale, Times};
use crate::error::reject;
use crate::time::{DAY, Micros, Moment, Origin, SECOND, Zone, Zoning, format};
use crate::{Error, Result, threads};

impl Origin {
    /// A naive start is read in the deadlines' zone. Naive deadlines take the start's zone.
    pub fn new(start: Option<Moment>, deadlines: &Times) -> Result<Self> {
        let zone = match &deadlines.scale {
            Scale::Dates(Zoning::In(zone)) => Some(zone.clone()),
            _ => None,
        };
        let Some(start) = start else {
            if deadlines.is_dated() && !deadlines.is_empty() {
                let example = format(deadlines.keys.min(), zone.as_ref());
                let day = example.split(' ').next().unwrap_or_default();
                reject!(
                    "the deadlines are dates, so say when work begins, such as \
                     `start=\"{day} 08:00\"` or `start=\"now\"`"
                );
            }
            return Ok(Self { start: deadlines.is_dated().then_some(0), zone });
        };
        let mixed = matches!(deadlines.scale, Scale::Dates(Zoning::Offsets));
        let (start, zone) = match (start, zone) {
            (Moment::Zoned(instant, own), zone) => {
                // An offset does not say when the clocks change, so a named zone outranks it.
                let is_offset = |zone: &Zone| zone.is_offset() || zone.name() == "UTC";
                let zone = zone.filter(|zone| !is_offset(zone) || is_offset(&own));
                (instant, zone.or(Some(own)))
            }
            _ if mixed => reject!(
                "the deadlines have several UTC offsets, which do not name a zone; give the start \
                 one, such as `start=\"2026-03-02 08:00[Europe/Bucharest]\"`"
            ),
            (Moment::Wall(wall), None) => (wall, None),
            (Moment::Wall(wall), Some(zone)) => {
                let instant = zone.localise(wall);
                (instant.map_err(|cause| Error::Input(format!("`start`: {cause}")))?, Some(zone))
            }
            (Moment::Now, zone) => {
                let now = jiff::Timestamp::now();
                let local = jiff::tz::TimeZone::system().to_offset(now).seconds();
                let shift = if zone.is_some() { 0 } else { i64::from(local) };
                ((now.as_second() + shift) * SECOND, zone)
            }
        };
        Ok(Self { start: Some(start), zone })
    }

    /// The deadlines in our zone, with those at 00:00 moved to `due_time` after midnight.
    pub fn align(&self, deadlines: Arc<Times>, due_time: Option<i64>) -> Result<Arc<Times>> {
        let Scale::Dates(zoning) = &deadlines.scale else {
            return Ok(deadlines);
        };
        if self.start.is_none() {
            reject!(
                "it is a date, but there is no start; add `start=\"2026-03-02 08:00\"`, or give hours"
            );
        }
        let naive = *zoning == Zoning::Naive;
        if !naive && self.zone.is_none() {
            reject!(
                "it has a time zone, but the start has none; leave the zone out, or give `start` one"
            );
        }
        let own = self.zoning();
        if due_time.is_none() && own == *zoning {
            return Ok(deadlines);
        }
        let keys = threads::try_tabulate(deadlines.len(), |row| {
            let key = deadlines.keys.get(row);
            let zone = self.zone.as_ref();
            let wall = zone.filter(|_| !naive).map_or(key, |zone| key + zone.offset_at(key));
            let due = due_time.filter(|_| wall % DAY == 0).map(|time| wall + time);
            match (zone, due) {
                (None, due) => Ok(due.unwrap_or(key)),
                (Some(zone), Some(due)) => Ok(zone.instant(due).unwrap_or_else(|before| before)),
                (Some(zone), None) if naive => zone.localise(key).map_err(|c| Error::row(row, c)),
                (Some(_), None) => Ok(key),
            }
        })?;
        Ok(Arc::new(Times::from_micros(&keys, Scale::Dates(own))?))
    }

    fn zoning(&self) -> Zoning {
        self.zone.clone().map_or(Zoning::Naive, Zoning::In)
    }

    /// Aligned deadlines as dates, if there is a start to count hours from.
    pub fn dated(&self, deadlines: Arc<Times>) -> Result<Arc<Times>> {
        let Some(start) = self.start.filter(|_| !deadlines.is_dated()) else {
            return Ok(deadlines);
        };
        let date = |row| deadlines.get(row) + Micros::from(start);
        Ok(Arc::new(Times::tabulate(deadlines.len(), date, Some(self.zoning()))?))
    }

    /// What to subtract from `times` to count them from the start.
    pub fn zero(&self, times: &Times) -> Micros {
        self.start.filter(|_| times.is_dated()).unwrap_or(0).into()
    }
}
