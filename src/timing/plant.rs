//! The machines and members, in classes, and the ways to make each step on them.

use std::ops::Range;
use std::sync::Arc;

use super::hours::Hours;
use super::node::NONE;
use crate::model::ChangeoverTable;
use crate::time::Tick;

/// Machines that differ only in what they made last. Each is a *slot*.
#[derive(Clone)]
pub struct Class {
    pub slots: Range<usize>,
    pub changeovers: Option<Arc<ChangeoverTable>>,
    /// See [`Mode::hours`].
    pub hours: u32,
    pub is_unlimited: bool,
    /// The room in a load, if they are ovens.
    pub capacity: Option<i64>,
    pub pauses: bool,
    /// Classes of one kind differ only in their downtime, and in what they are allowed to make.
    pub kind: u32,
}

impl Class {
    #[inline(always)]
    pub fn changeover(&self, before: u32, after: u32) -> Tick {
        let before = (before != NONE).then_some(before);
        self.changeovers.as_ref().map_or(0, |table| table.between(before, after))
    }

    /// Those from each family, and from none.
    pub fn changeovers_to(&self, after: u32) -> impl Iterator<Item = Tick> + Clone {
        let families = self.changeovers.as_ref().map_or(0, |table| table.families() as u32);
        (0..families).chain([NONE]).map(move |before| self.changeover(before, after))
    }
}

/// The classes of a step's members.
#[derive(Clone, Default)]
pub struct Crew {
    pub classes: Vec<u32>,
    /// So many are held for the whole step. The others are setters.
    pub held: usize,
    /// Whether it takes two of one class.
    pub repeats: bool,
}

/// One way to make a step.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub duration: Tick,
    /// The work after which a share is sent on.
    pub ahead: Tick,
    pub class: u32,
    pub crew: u32,
    /// The place in [`Plant::hours`] of those that the team shares, or `NONE` if it never rests.
    pub hours: u32,
    /// The same with its setters.
    pub setup_hours: u32,
    /// The machine is ordinary, there is no setter, and nothing is sent ahead.
    pub is_simple: bool,
}

/// Time on a slot that is set aside for a pinned or frozen step.
#[derive(Clone, Copy)]
pub struct Reservation {
    pub begin: Tick,
    pub end: Tick,
    /// What the slot is then set up for, or `NONE` if it only serves as a member.
    pub family: u32,
    /// The longest changeover that there is time for.
    pub changeover: Tick,
    /// Whether other work may use the gap before it.
    pub is_open: bool,
}

#[derive(Clone, Default)]
pub struct Plant {
    pub classes: Vec<Class>,
    /// The machine in each slot.
    pub machines: Vec<u32>,
    pub modes: Vec<Mode>,
    /// The first is empty.
    pub crews: Vec<Crew>,
    pub hours: Vec<Hours>,
    /// If all work keeps the same hours, times are working time in these, which is much quicker.
    /// Otherwise they are elapsed time.
    pub scale: Option<Hours>,
    /// Otherwise the place of the hours that most work keeps. Searches and bounds measure *paced*
    /// time in these, so that a night or a weekend is no distance.
    pub pace: Option<u32>,
    /// For each item, rising times and all that has come by each.
    pub supplies: Vec<Vec<(Tick, i64)>>,
    /// For each slot in order of time, or empty if there are none at all.
    pub reservations: Vec<Vec<Reservation>>,
    /// No plan goes past this.
    pub horizon: Tick,
    pub has_waits: bool,
}

impl Plant {
    #[inline]
    pub fn elapsed(&self, time: Tick) -> Tick {
        match &self.scale {
            Some(hours) if time > 0 => hours.elapsed(time),
            _ => time,
        }
    }

    /// The last time that is no later than `elapsed`.
    pub fn time(&self, elapsed: Tick) -> Tick {
        self.scale.as_ref().filter(|_| elapsed > 0).map_or(elapsed, |hours| hours.working(elapsed))
    }

    #[inline(always)]
    pub fn paced(&self, time: Tick) -> Tick {
        self.pace.filter(|_| time > 0).map_or(time, |at| self.hours[at as usize].working(time))
    }

    /// The first time that is so much paced time from the start.
    #[inline(always)]
    pub fn first_at(&self, paced: Tick) -> Tick {
        self.pace.filter(|_| paced > 0).map_or(paced, |at| self.hours[at as usize].elapsed(paced))
    }

    /// The last such time.
    pub fn last_at(&self, paced: Tick) -> Tick {
        self.first_at(paced + 1) - 1
    }

    #[inline(always)]
    pub fn hours(&self, hours: u32) -> Option<&Hours> {
        self.hours.get(hours as usize)
    }

    #[inline(always)]
    pub fn class(&self, mode: &Mode) -> &Class {
        &self.classes[mode.class as usize]
    }

    #[inline(always)]
    pub fn crew(&self, mode: &Mode) -> &Crew {
        &self.crews[mode.crew as usize]
    }

    /// The class of a mode's machine, and then those of its members.
    pub fn team(&self, mode: &Mode) -> impl Iterator<Item = usize> + use<'_> {
        let crew = self.crew(mode).classes.iter().copied();
        [mode.class].into_iter().chain(crew).map(|class| class as usize)
    }

    /// The same without its setters.
    pub fn held(&self, mode: &Mode) -> impl Iterator<Item = usize> + use<'_> {
        self.team(mode).take(1 + self.crew(mode).held)
    }

    /// When all of an item that has come reaches `quantity`.
    pub fn arrival(&self, item: u32, quantity: i64) -> Tick {
        let supply = &self.supplies[item as usize];
        supply.iter().find(|lot| lot.1 >= quantity).or(supply.last()).map_or(0, |lot| lot.0)
    }
}
