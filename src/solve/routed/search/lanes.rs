//! Places steps several times as fast as a [`Timelines`], with the same times.
//!
//! A class is a *lane* if each step that uses it has one mode, one member at most, no pin, and only
//! lanes. The others are left to the kernel, so an option slows only the centres that have it.
//!
//! A lane keeps no track of who makes what. So without changeovers it is only its sorted times.
//! It has room for a multiple of four slots, which leaves no branch to guess.
//!
//! In a shop of single machines, each also remembers one gap, and a node that fits goes there. A
//! floor then gives the same times or sooner ones, once the list is sorted by time.

use std::hint::select_unpredictable as select;

use super::timing::Timing;
use super::tuning::TUNING;
use crate::solve::routed::instance::Instance;
use crate::timing::{Class, NONE, Node, Pick, Run, Slot, Timelines, Work};

/// When a slot that is only there to fill up is free. A rank of it still fits.
const NEVER: i64 = 1 << 55;
const MOST_FAMILIES: usize = 256;

#[derive(Clone, Default)]
struct Step {
    release: i64,
    duration: i64,
    wait: i64,
    sole: u32,
    hours: u32,
    /// Whether it has a setter, a lot or an item, so that the kernel has to tell its times.
    has_phases: bool,
    /// The first slot and the number of fours of its class, and the same of its members'. A step
    /// that is not on lanes has no fours.
    lane: (u32, u32),
    crew: (u32, u32),
    family: u32,
    /// The place of the times to its family, from none and then from each.
    column: u32,
}

pub struct Lanes {
    steps: Vec<Step>,
    changeovers: Vec<i64>,
    /// The first slot and the number of fours of each class.
    lanes: Vec<(u32, u32)>,
    /// The slots before the first node: those of the kernel if it has steps to time, and then the
    /// lanes, in which a family counts from 1.
    pub start: Timelines,
    /// Whether all steps are plain and never pause, and whether every class is also one machine
    /// with no changeovers or members.
    is_bare: bool,
    pub is_single: bool,
}

/// Which classes are lanes, and which nodes run on them.
fn on_lanes(instance: &Instance, picks: &[Pick], is_small: bool) -> (Vec<bool>, Vec<bool>) {
    let plant = &instance.plant;
    let is_reserved =
        |slot| plant.reservations.get(slot).is_some_and(|all: &Vec<_>| !all.is_empty());
    let may_be = |class: &Class| {
        let is_ordinary = !class.is_unlimited && class.capacity.is_none();
        is_small && is_ordinary && !class.slots.clone().any(is_reserved)
    };
    let mut is_lane: Vec<_> = plant.classes.iter().map(may_be).collect();
    let suits = |(at, node): (u32, &Node)| match instance.modes(at) {
        [mode] => {
            !node.is_fixed()
                && (node.setup > 0 || plant.crew(mode).held == plant.crew(mode).classes.len())
                && matches!(picks[at as usize], Pick::Weighted(_))
                && match plant.crew(mode).classes[..] {
                    [] => true,
                    [class] => {
                        class != mode.class && plant.classes[class as usize].changeovers.is_none()
                    }
                    _ => false,
                }
        }
        _ => false,
    };
    let mut is_on: Vec<_> = (0..).zip(&instance.nodes).map(suits).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (at, is_on) in (0..).zip(&mut is_on) {
            let classes = || instance.modes(at).iter().flat_map(|mode| plant.team(mode));
            *is_on = *is_on && classes().all(|class| is_lane[class]);
            if !*is_on {
                classes().for_each(|class| has_changed |= std::mem::take(&mut is_lane[class]));
            }
        }
    }
    (is_lane, is_on)
}

impl Lanes {
    pub fn new(instance: &Instance, picks: &[Pick]) -> Self {
        let plant = &instance.plant;
        let tables = plant.classes.iter().filter_map(|class| class.changeovers.as_ref());
        let families = tables.map(|table| table.families()).max().unwrap_or(0);
        let is_small = families <= MOST_FAMILIES && plant.horizon < NEVER / 2;
        let (is_lane, is_on) = on_lanes(instance, picks, is_small);
        let has_all = !is_on.contains(&false);
        let is_bare = has_all
            && plant.hours.is_empty()
            && (0..)
                .zip(&instance.nodes)
                .all(|(at, node)| node.terms.is_none() && instance.modes(at)[0].is_simple);
        let is_single = is_bare
            && families == 0
            && plant.crews.len() == 1
            && plant.classes.iter().all(|class| class.slots.len() == 1);
        let (mut timelines, mut lanes) = (instance.start.clone(), vec![(0, 0); is_lane.len()]);
        let start = &mut timelines.slots;
        start.resize(if has_all { 0 } else { start.len().next_multiple_of(4) }, Slot::default());
        for (at, class) in plant.classes.iter().enumerate().filter(|&(at, _)| is_lane[at]) {
            let first = start.len();
            start.extend(
                instance.start.slots[class.slots.clone()]
                    .iter()
                    .map(|slot| Slot { family: slot.family.wrapping_add(1), ..*slot }),
            );
            if class.changeovers.is_none() {
                start[first..].sort_by_key(|slot| slot.free);
            }
            if is_single {
                start.extend([Slot::default(); 2]);
            } else {
                start.resize(
                    start.len().next_multiple_of(4),
                    Slot { free: NEVER, ..Slot::default() },
                );
            }
            lanes[at] = (first as u32, (start.len() - first).div_ceil(4) as u32);
        }
        let (mut changeovers, mut columns) = (Vec::new(), foldhash::HashMap::default());
        let step = |(at, node): (u32, &Node)| {
            if !is_on[at as usize] {
                return Step::default();
            }
            let mode = &instance.modes(at)[0];
            let class = &plant.classes[mode.class as usize];
            let column = *columns.entry((mode.class, node.family)).or_insert_with(|| {
                let befores = [NONE].into_iter().chain(0..families as u32);
                changeovers.extend(befores.map(|before| class.changeover(before, node.family)));
                (changeovers.len() - families - 1) as u32
            });
            Step {
                release: node.release,
                duration: node.setup + node.duration,
                wait: node.wait,
                sole: node.sole,
                hours: mode.hours,
                has_phases: !mode.is_simple || node.terms.is_some(),
                lane: lanes[mode.class as usize],
                crew: plant.team(mode).nth(1).map_or((0, 0), |class| lanes[class]),
                family: node.family + 1,
                column: if class.changeovers.is_some() { column } else { NONE },
            }
        };
        let steps = (0..).zip(&instance.nodes).map(step).collect();
        Self { steps, changeovers, lanes, start: timelines, is_bare, is_single }
    }

    #[inline(always)]
    pub fn has(&self, node: u32) -> bool {
        self.steps[node as usize].lane.1 > 0
    }

    /// When each slot of a class is free, and for which family.
    pub fn slots<'a>(
        &self,
        timelines: &'a Timelines,
        (at, class): (usize, &Class),
    ) -> impl Iterator<Item = (i64, u32)> + use<'a> {
        let (first, is_lane) = (self.lanes[at].0 as usize, self.lanes[at].1 > 0);
        let slots = if is_lane { first..first + class.slots.len() } else { class.slots.clone() };
        let slots = timelines.slots[slots].iter();
        slots.map(move |slot| (slot.free, slot.family.wrapping_sub(is_lane.into())))
    }

    /// Whether a node is on lanes, and can wait only for its route, a machine or a member.
    pub fn is_plain(&self, node: u32) -> bool {
        self.has(node) && !self.steps[node as usize].has_phases
    }

    /// Times `nodes` in turn, up to the first that is not on lanes. It returns how many those are,
    /// and their changeovers.
    #[inline(always)]
    pub fn run(
        &self,
        list: (&Instance, &[u32]),
        timelines: &mut Timelines,
        picks: &[Pick],
        timings: &mut [Timing],
    ) -> (usize, i64) {
        match self.is_bare {
            true => self.run_as::<true>(list, timelines, picks, timings),
            false => self.run_as::<false>(list, timelines, picks, timings),
        }
    }

    #[inline(never)]
    fn run_as<const IS_BARE: bool>(
        &self,
        (instance, nodes): (&Instance, &[u32]),
        timelines: &mut Timelines,
        picks: &[Pick],
        timings: &mut [Timing],
    ) -> (usize, i64) {
        let (plant, mut changeovers) = (&*instance.plant, 0);
        for (count, &at) in nodes.iter().enumerate() {
            let step = &self.steps[at as usize];
            if !IS_BARE && step.lane.1 == 0 {
                return (count, changeovers);
            }
            if !IS_BARE && step.has_phases {
                changeovers += self.run_in_phases((instance, at), timelines, picks, timings);
                continue;
            }
            let slots = &mut timelines.slots[..];
            let done = |&other: &u32| timings[other as usize].done;
            let mut begin = match timings.get(step.sole as usize) {
                Some(sole) => sole.done.max(step.release),
                None => instance.before.of(at).iter().map(done).fold(step.release, i64::max),
            };
            let finish;
            if IS_BARE && self.is_single {
                let [free, from, to] = slots[step.lane.0 as usize..]
                    .first_chunk_mut()
                    .expect("a lane has its gap")
                    .each_mut()
                    .map(|slot| &mut slot.free);
                let early = begin.max(*from);
                let fits = early + step.duration <= *to;
                begin = select(fits, early, begin.max(*free));
                finish = begin + step.duration;
                let is_new = !fits
                    & (TUNING.aging * (begin - *free) + (*free - *to)
                        > TUNING.aging * (*to - *from))
                    & (begin > *free);
                *from = select(fits, finish, select(is_new, *free, *from));
                *to = select(is_new, begin, *to);
                *free = finish.max(*free);
            } else {
                let time = |begin, changeover| {
                    changeovers += changeover;
                    plant.after(
                        if IS_BARE { NONE } else { step.hours },
                        begin,
                        changeover + step.duration,
                    )
                };
                (begin, finish) = self.take(step, slots, (begin, &picks[at as usize]), time);
                if step.crew.1 > 0 {
                    replace(fours(slots, step.crew), begin, finish);
                }
            }
            let timing = &mut timings[at as usize];
            (timing.begin, timing.done) = (begin, finish + step.wait);
        }
        (nodes.len(), changeovers)
    }

    /// Times a node that has phases, and returns its changeover.
    #[inline(never)]
    fn run_in_phases(
        &self,
        (instance, at): (&Instance, u32),
        timelines: &mut Timelines,
        picks: &[Pick],
        timings: &mut [Timing],
    ) -> i64 {
        let (plant, step) = (&*instance.plant, &self.steps[at as usize]);
        let (node, mode) = (instance.node(at), &instance.modes(at)[0]);
        let gate = instance.gate(at, |other| timings[other as usize].mark());
        let (ready, mut run) = (timelines.ready(plant, node, mode, &gate), Run::default());
        let time = |begin, changeover| {
            run = plant.run(node, mode, &gate, begin, Work::of(node, mode, changeover));
            run.finish
        };
        self.take(step, &mut timelines.slots, (ready, &picks[at as usize]), time);
        if step.crew.1 > 0 {
            let end = if plant.crew(mode).held > 0 { run.finish } else { run.set_up };
            replace(fours(&mut timelines.slots, step.crew), run.begin, end);
        }
        timelines.take_stock(node);
        timings[at as usize] = Timing::of(plant, node, &Run { mode: node.modes.start, ..run });
        run.changeover
    }

    /// Holds a machine for a step from when that and a member are free, and returns its begin and
    /// finish. `time` has the begin and the changeover, and gives the finish.
    #[inline(always)]
    fn take(
        &self,
        step: &Step,
        slots: &mut [Slot],
        (ready, pick): (i64, &Pick),
        mut time: impl FnMut(i64, i64) -> i64,
    ) -> (i64, i64) {
        let ready =
            if step.crew.1 > 0 { ready.max(slots[step.crew.0 as usize].free) } else { ready };
        let lane = fours(slots, step.lane);
        if step.column == NONE {
            let begin = ready.max(lane[0][0].free);
            let finish = time(begin, 0);
            replace(lane, begin, finish);
            return (begin, finish);
        }
        let Pick::Weighted(weight) = *pick else { unreachable!("a lane has one mode") };
        let times = &self.changeovers[step.column as usize..];
        let (mut best, mut least) = (0, i64::MAX);
        for (four, first) in lane.iter().zip((0..).step_by(4)) {
            for (place, slot) in four.iter().enumerate() {
                let rank = Timelines::rank(slot.free, ready, times[slot.family as usize], weight);
                (best, least) = (select(rank < least, first + place, best), least.min(rank));
            }
        }
        let slot = &mut lane.as_flattened_mut()[best];
        let begin = ready.max(slot.free);
        (slot.free, slot.family) = (time(begin, times[slot.family as usize]), step.family);
        (begin, slot.free)
    }
}

#[inline(always)]
fn fours(slots: &mut [Slot], (first, count): (u32, u32)) -> &mut [[Slot; 4]] {
    &mut slots.as_chunks_mut().0[first as usize / 4..][..count as usize]
}

/// In sorted slots, replaces the last time that is not after `begin` with `finish`.
#[inline(always)]
fn replace(lane: &mut [[Slot; 4]], begin: i64, finish: i64) {
    let shift = |four: &mut [Slot; 4], beyond: i64| {
        for at in 0..4 {
            let (own, next) = (four[at].free, four.get(at + 1).map_or(beyond, |later| later.free));
            four[at].free = select(next <= begin, own, own.max(finish).min(next));
        }
    };
    if let [only] = lane {
        return shift(only, i64::MAX);
    }
    for at in 0..lane.len() {
        let beyond = lane.get(at + 1).map_or(i64::MAX, |later| later[0].free);
        shift(&mut lane[at], beyond);
        if beyond >= finish && beyond > begin {
            break;
        }
    }
}
