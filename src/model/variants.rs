//! The same book in a shop that has more to offer, or with longer times.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Case, Changeovers, Durations, Lists, Machine, Machines, Need, Routes, Shop, Steps, Terms,
};
use crate::Result;
use crate::columns::{Scale, Times};
use crate::time::{Micros, SECOND};

impl Case {
    /// With one more machine, which comes last. It is like the first of a `centre`, but free from
    /// the start and never down.
    pub fn with_one_more(&self, centre: &[u32]) -> Result<Self> {
        let (like, new) = (centre[0], self.shop.machines.count() as u32);
        let machines = match &self.shop.machines {
            Machines::Identical(count) => Machines::Identical(count + 1),
            Machines::Listed(all) => {
                let own = Machine { ready: 0, down: Vec::new(), ..all[like as usize].clone() };
                Machines::Listed(all.iter().cloned().chain([own]).collect())
            }
        };
        let mut terms = self.terms().clone();
        let with =
            |all: &Vec<u32>, is_in: bool| all.iter().copied().chain(is_in.then_some(new)).collect();
        if let Some(allowed) = &mut terms.allowed {
            allowed.sets = allowed.sets.iter().map(|set| with(set, set.contains(&like))).collect();
        }
        if let Some(families) =
            terms.families.as_mut().filter(|all| !all.changeovers.table_of.is_empty())
        {
            let all = &families.changeovers;
            let table_of = (0..new)
                .chain([like])
                .map(|machine| all.table_of(machine as usize) as u32)
                .collect();
            families.changeovers = Changeovers { table_of, ..(**all).clone() }.into();
        }
        if let Some(routes) = &terms.routes {
            let need = |need: &Need| Need {
                members: with(&need.members, need.members == centre),
                ..*need
            };
            let sets = routes
                .steps
                .needs
                .sets
                .iter()
                .map(|needs| needs.iter().map(need).collect())
                .collect();
            let needs = Lists { sets, codes: routes.steps.needs.codes.clone() };
            terms.routes = Some(Routes::new(Steps { needs, ..routes.steps.clone() })?.into());
        }
        let durations = match &self.durations {
            Durations::PerMachine(lists) => {
                let of = |machine: u32| lists.get(machine as usize).cloned().unwrap_or_default();
                Durations::PerMachine((0..new).chain([like]).map(of).collect())
            }
            shared => shared.clone(),
        };
        self.in_shop(machines, durations)?.with_terms((!self.has_no_terms()).then(|| terms.into()))
    }

    /// With each of some machines open for one more span of elapsed time.
    pub fn with_extra(&self, shifts: &[(u32, Range<Micros>)]) -> Result<Self> {
        let (origin, mut machines) = (&self.shop.origin, self.shop.machines.listed().to_vec());
        machines.resize_with(self.shop.machines.count() as usize, Machine::default);
        let wall = |elapsed: Micros| {
            let instant = origin.start.unwrap_or(0) + elapsed as i64;
            Micros::from(instant + origin.zone.as_ref().map_or(0, |zone| zone.offset_at(instant)))
        };
        for (at, machine) in (0..).zip(&mut machines) {
            let own = shifts.iter().filter(|shift| shift.0 == at);
            let spans: Vec<_> = own.map(|(_, span)| wall(span.start)..wall(span.end)).collect();
            if let Some(calendar) = machine
                .calendar
                .as_ref()
                .or(self.shop.calendar.as_ref())
                .filter(|_| !spans.is_empty())
            {
                machine.calendar = Some(Arc::new((**calendar).clone().with_extra(spans)));
            }
        }
        let terms = (!self.has_no_terms()).then(|| self.terms().clone().into());
        self.in_shop(Machines::Listed(machines), self.durations.clone())?.with_terms(terms)
    }

    /// With each row longer by a `share` of its time, in whole seconds.
    pub(crate) fn padded(&self, share: impl Fn(usize) -> f64) -> Result<Self> {
        let longer = |(row, time): (usize, i64)| {
            time.saturating_add((time.max(0) as f64 * share(row)) as i64 / SECOND * SECOND)
        };
        let durations = if let Durations::PerMachine(lists) = &self.durations {
            let of = |list: &Vec<i64>| list.iter().copied().enumerate().map(longer).collect();
            Durations::PerMachine(lists.iter().map(of).collect())
        } else {
            let time = self.durations.at_unit_speed().expect("the machines share them");
            let all: Vec<_> = (0..self.len()).map(|row| longer((row, time(row) as i64))).collect();
            Durations::Each(Times::from_micros(&all, Scale::Hours)?.into())
        };
        let terms = Some(self.terms().clone().into());
        self.in_shop(self.shop.machines.clone(), durations)?.with_terms(terms)
    }

    /// The same with no routes, if those say nothing but how far times vary.
    pub(crate) fn on_paper(&self) -> Option<Self> {
        let routes = Routes::new(Steps { spread: None, ..self.steps() }).ok()?;
        let terms = Terms { routes: Some(routes.into()), ..self.terms().clone() };
        let plain = self.clone().with_terms(Some(terms.clone().into())).ok()?;
        let terms = plain.routes().is_none().then_some(Terms { routes: None, ..terms })?;
        plain.with_terms(Some(terms.into())).ok()
    }

    fn in_shop(&self, machines: Machines, durations: Durations) -> Result<Self> {
        let shop = Shop {
            machines,
            origin: self.shop.origin.clone(),
            calendar: self.shop.calendar.clone(),
        };
        Self::new(self.values.clone(), self.deadlines.clone(), durations, shop.into())
    }
}
