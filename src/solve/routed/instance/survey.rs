//! Sorts machines into classes, and lists the ways to make each step.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use crate::error::reject;
use crate::model::{Case, Durations, Need, Rota, Routes};
use crate::time::Micros;
use crate::timing::{Crew, Mode, NONE};
use crate::{Error, Result};

/// Ways to make a step, over all steps.
const MOST_MODES: usize = 20_000_000;
/// With more crews than this, over all steps and for each, a search tries only a sample.
const MOST_CREWS: (usize, usize) = (60_000, 16);
/// The most mixes of needs that a load may have.
const MOST_MIXES: usize = 16;

/// Classes and modes before their times are in ticks. Hours are numbered as the [`Rota`] does.
#[derive(Default)]
pub struct Survey {
    pub classes: Vec<Vec<u32>>,
    pub kinds: Vec<u32>,
    class_of: Vec<u32>,
    pub crews: Vec<Crew>,
    crew_numbers: HashMap<(Vec<u32>, usize), u32>,
    pub modes: Vec<Mode>,
    pub durations: Vec<Micros>,
    /// Each row's modes.
    pub of_row: Vec<Range<u32>>,
    /// Whether some way is left out, so that nothing can be proven.
    pub is_sampled: bool,
}

/// Steps can share a load only if they have the same. Those that are running are one already.
pub fn recipe(routes: &Routes, row: usize) -> u32 {
    routes.steps.running_on[row].map_or(routes.steps.recipe[row], |machine| NONE - 1 - machine)
}

impl Survey {
    /// It covers the `rows` on the first `count` machines. Some rows are `fixed` to one machine.
    pub fn new(
        case: &Case,
        (routes, rota): (&Routes, &Rota),
        (rows, fixed): (&[usize], &HashMap<usize, u32>),
        count: usize,
    ) -> Result<Self> {
        let of_row = vec![0..0; case.len()];
        let mut survey = Self { crews: vec![Crew::default()], of_row, ..Self::default() };
        survey.sort_into_classes(case, (routes, rota), rows, (count, !fixed.is_empty()));
        let (every, allowed): (Vec<_>, _) = ((0..count as u32).collect(), &case.terms().allowed);
        let mut usable = HashMap::default();
        let mut classes_for = |survey: &Self, row: usize| -> Vec<u32> {
            let code = allowed.as_ref().map(|allowed| allowed.codes[row]);
            let named = allowed
                .as_ref()
                .map(|allowed| allowed.of(row))
                .filter(|machines| !machines.is_empty());
            let all = usable.entry(code).or_insert_with(|| survey.among(named.unwrap_or(&every)));
            let can_make = |&class: &u32| match fixed.get(&row) {
                Some(&machine) => survey.class_of[machine as usize] == class,
                None => case.fits(row, survey.classes[class as usize][0] as usize),
            };
            all.iter().copied().filter(can_make).collect()
        };
        let is_oven = |survey: &Self, class: u32| {
            case.shop.capacity(survey.classes[class as usize][0] as usize).is_some()
        };
        let (mut loads, mut all_modes) = (HashMap::<_, Vec<u32>>::default(), 0usize);
        let mut counts = HashMap::default();
        for &row in rows {
            let (code, classes) = (routes.steps.needs.codes[row], classes_for(&survey, row));
            let crews =
                *counts.entry(code).or_insert_with(|| survey.count(routes.steps.needs.of(row)));
            all_modes = all_modes.saturating_add(crews.saturating_mul(classes.len()));
            for class in classes.into_iter().filter(|&class| is_oven(&survey, class)) {
                let codes = loads.entry((class, recipe(routes, row))).or_default();
                codes.extend((!codes.contains(&code)).then_some(code));
            }
        }
        if all_modes > MOST_MODES {
            reject!(
                "the steps can be made in over the limit of 20 million unlike ways; make more \
                 machines and members alike, or split the book"
            );
        }
        let most = (MOST_CREWS.0 / rows.len().max(1)).max(MOST_CREWS.1);
        let mut known = HashMap::default();
        for &row in rows {
            let first = survey.modes.len() as u32;
            for class in classes_for(&survey, row) {
                let machine = survey.classes[class as usize][0] as usize;
                let Some(duration) = case.duration(row, machine) else { continue };
                let load = is_oven(&survey, class).then(|| (class, recipe(routes, row)));
                let teams = known
                    .entry((class, routes.steps.needs.codes[row], load))
                    .or_insert_with(|| {
                        let own = routes.steps.needs.of(row).to_vec();
                        let mixes = match load {
                            Some(load) => survey.mixes(routes, row, &loads[&load]),
                            None => vec![own],
                        };
                        mixes
                            .iter()
                            .flat_map(|needs| survey.teams(case, rota, (class, needs), most))
                            .collect::<Vec<_>>()
                    });
                survey.modes.extend(&*teams);
                survey.durations.extend(teams.iter().map(|_| duration));
            }
            survey.of_row[row] = first..survey.modes.len() as u32;
            if survey.of_row[row].is_empty() {
                let cause = "no machine can make this step; check its `size`, `t` and `allowed`";
                return Err(if routes.members(row).is_empty() {
                    Error::row(row, cause)
                } else {
                    Error::Apart(row)
                });
            }
        }
        Ok(survey)
    }

    fn among(&self, machines: &[u32]) -> Vec<u32> {
        let mut classes: Vec<_> =
            machines.iter().map(|&machine| self.class_of[machine as usize]).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    fn count(&self, needs: &[Need]) -> usize {
        needs.iter().fold(1, |all, need| all.saturating_mul(self.among(&need.members).len()))
    }

    /// What a load with this row may need, if its other steps have needs with these `codes`.
    fn mixes(&mut self, routes: &Routes, row: usize, codes: &[u32]) -> Vec<Vec<Need>> {
        let joined = |own: &[Need], other: &[Need]| {
            let count = |all: &[Need], need| all.iter().filter(|&other| other == need).count();
            let mut all = own.to_vec();
            for need in other {
                all.extend((count(&all, need) < count(other, need)).then(|| need.clone()));
            }
            all.sort_by(|a, b| (a.is_setter, &a.members).cmp(&(b.is_setter, &b.members)));
            all
        };
        let mut mixes = vec![joined(routes.steps.needs.of(row), &[])];
        for &code in codes {
            for at in 0..mixes.len() {
                let mix = joined(&mixes[at], &routes.steps.needs.sets[code as usize]);
                if routes.is_running(row) {
                    mixes[at] = mix;
                } else if !mixes.contains(&mix) {
                    self.is_sampled |= mixes.len() == MOST_MIXES;
                    mixes.extend((mixes.len() < MOST_MIXES).then_some(mix));
                }
            }
        }
        mixes
    }

    /// A class with each choice of one class for each need, if their hours meet.
    fn teams(
        &mut self,
        case: &Case,
        rota: &Rota,
        (class, needs): (u32, &[Need]),
        most: usize,
    ) -> Vec<Mode> {
        let first = |class: u32| self.classes[class as usize][0];
        let options: Vec<_> = needs.iter().map(|need| self.among(&need.members)).collect();
        let (count, held) =
            (self.count(needs), needs.iter().filter(|need| !need.is_setter).count());
        let team = |mut number: usize| {
            let mut next = |all: &Vec<u32>| (all[number % all.len()], number /= all.len()).0;
            let classes: Vec<_> = options.iter().map(&mut next).collect();
            let has_enough = |&own: &u32| {
                case.shop.is_unlimited(first(own) as usize)
                    || classes.iter().filter(|&&other| other == own).count()
                        <= self.classes[own as usize].len()
            };
            let members: Vec<_> = classes.iter().map(|&class| first(class)).collect();
            let hours = rota.team(rota.of(first(class) as usize), &members[..held])?;
            let setup_hours = rota.team(hours, &members[held..])?;
            classes.iter().all(has_enough).then_some((classes, hours, setup_hours))
        };
        // A stride that shares no factor with the count meets every crew, and spreads a sample.
        let stride = if count > most { 2_147_483_647 } else { 1 };
        let teams: Vec<_> =
            (0..count).map(|at| at * stride % count).filter_map(team).take(most + 1).collect();
        self.is_sampled |= teams.len() > most;
        let mode = |(classes, hours, setup_hours): (Vec<u32>, u32, u32)| {
            let crew = if classes.is_empty() {
                0
            } else {
                *self.crew_numbers.entry((classes.clone(), held)).or_insert_with(|| {
                    let repeats = (1..classes.len()).any(|at| classes[..at].contains(&classes[at]));
                    self.crews.push(Crew { classes, held, repeats });
                    self.crews.len() as u32 - 1
                })
            };
            Mode { class, crew, hours, setup_hours, ..Mode::default() }
        };
        teams.into_iter().map(mode).collect()
    }

    /// A machine has no class if no row has a use for it.
    fn sort_into_classes(
        &mut self,
        case: &Case,
        (routes, rota): (&Routes, &Rota),
        rows: &[usize],
        (count, has_fixed): (usize, bool),
    ) {
        // For each machine, the lists that have it as a machine and as a member.
        let (mut lists, mut seen) = (vec![[Vec::new(), Vec::new()]; count], HashSet::default());
        let every: Vec<_> = (0..count as u32).collect();
        for &row in rows {
            let allowed =
                case.terms().allowed.as_ref().filter(|allowed| !allowed.of(row).is_empty());
            let (code, machines) =
                allowed.map_or((NONE, &every[..]), |allowed| (allowed.codes[row], allowed.of(row)));
            let needs = routes.steps.needs.of(row).iter().enumerate();
            let needs =
                needs.map(|(at, need)| (1, (routes.steps.needs.codes[row], at), &need.members[..]));
            for (role, code, machines) in needs.chain([(0, (code, 0), machines)]) {
                if seen.insert((role, code)) {
                    machines.iter().for_each(|&machine| lists[machine as usize][role].push(code));
                }
            }
        }
        self.class_of = vec![NONE; count];
        let (mut known, mut kinds, shop) = (HashMap::default(), HashMap::default(), &case.shop);
        for (machine, lists) in
            lists.iter().enumerate().filter(|(_, lists)| !lists.concat().is_empty())
        {
            let listed = shop.machines.listed().get(machine);
            let pace = match &case.durations {
                Durations::PerMachine(all) => Err(all.get(machine)),
                _ => Ok(listed.map(|own| (own.speed.units, own.speed.scale))),
            };
            let table = case.terms().changeovers().map(|all| all.table_of(machine));
            let calendar = listed.and_then(|own| own.calendar.as_ref()).or(shop.calendar.as_ref());
            let build = (shop.is_unlimited(machine), shop.capacity(machine), shop.pauses(machine));
            let next = kinds.len() as u32;
            let kind = *kinds.entry((pace, table, calendar, build)).or_insert(next);
            // Which member is taken matters, if it is also a machine with a family or a turn.
            let matters = table.is_some() || has_fixed || case.terms().move_cost().is_some();
            let own = (matters && lists.iter().all(|list| !list.is_empty())).then_some(machine);
            let class = *known
                .entry((lists, kind, rota.of(machine), own))
                .or_insert(self.classes.len() as u32);
            self.class_of[machine] = class;
            self.classes.resize(known.len(), Vec::new());
            self.kinds.resize(known.len(), kind);
            self.classes[class as usize].push(machine as u32);
        }
    }
}
