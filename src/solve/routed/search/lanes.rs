//! Runs a list several times as fast as a [`Timelines`], with the same times, where steps are plain.
//!
//! It keeps no track of who makes what. So a class without changeovers is only its sorted times,
//! and classes have room for a multiple of four slots, which leaves no branch to guess.
//!
//! In a shop of single machines, each also remembers one gap, and a node that fits goes there. A
//! floor then gives the same times or sooner ones, once the list is sorted by time.

use std::hint::select_unpredictable as select;

use super::timing::Timing;
use super::tuning::TUNING;
use crate::solve::routed::instance::Instance;
use crate::timing::{NONE, Node, Pick, Slot, Timelines};

/// When a slot that is only there to fill up is free. A rank of it still fits.
const NEVER: i64 = 1 << 55;
const MOST_FAMILIES: usize = 256;

#[derive(Clone)]
struct Step {
    release: i64,
    duration: i64,
    wait: i64,
    sole: u32,
    /// The first slot and the number of fours of its class, and the same of its members'.
    lane: (u32, u32),
    crew: (u32, u32),
    family: u32,
    /// The place of the times to its family, from none and then from each.
    column: u32,
}

#[derive(Clone)]
pub struct Lanes {
    steps: Vec<Step>,
    changeovers: Vec<i64>,
    /// The slots before the first node. Here a family counts from 1.
    pub start: Vec<Slot>,
    /// Whether every class is one machine, with no changeovers or members.
    pub is_single: bool,
}

impl Lanes {
    pub fn new(instance: &Instance) -> Option<Self> {
        let plant = &instance.plant;
        let is_plain = |at: u32| match instance.modes(at) {
            [mode] => {
                mode.hours == NONE
                    && plant.team(mode).count() <= 2
                    && mode.is_simple
                    && instance.node(at).terms.is_none()
            }
            _ => false,
        };
        let tables = || plant.classes.iter().filter_map(|it| it.changeovers.as_ref());
        let families = tables().map(|it| it.families()).max().unwrap_or(0);
        if !(0..instance.nodes.len() as u32).all(is_plain)
            || plant.classes.iter().any(|it| it.is_unlimited)
            || families > MOST_FAMILIES
            || plant.horizon >= NEVER / 2
            || !plant.reservations.is_empty()
        {
            return None;
        }
        let is_single = families == 0
            && plant.crews.len() == 1
            && plant.classes.iter().all(|it| it.slots.len() == 1);
        let (mut start, mut lanes) = (Vec::new(), Vec::new());
        for class in &plant.classes {
            let first = start.len();
            start.extend(
                instance.start.slots[class.slots.clone()]
                    .iter()
                    .map(|it| Slot { family: it.family.wrapping_add(1), ..*it }),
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
            lanes.push((first as u32, (start.len() - first) as u32 / 4));
        }
        let (mut changeovers, mut columns) = (Vec::new(), foldhash::HashMap::default());
        let step = |(at, node): (u32, &Node)| {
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
                lane: lanes[mode.class as usize],
                crew: plant.team(mode).nth(1).map_or((0, 0), |it| lanes[it]),
                family: node.family + 1,
                column: if class.changeovers.is_some() { column } else { NONE },
            }
        };
        let steps: Vec<_> = (0..).zip(&instance.nodes).map(step).collect();
        steps.iter().all(|it| it.sole != NONE).then_some(Self {
            steps,
            changeovers,
            start,
            is_single,
        })
    }

    /// Times `nodes` in turn, none of which has a pick of a team, and returns their changeovers.
    #[inline(never)]
    pub fn run(
        &self,
        nodes: &[u32],
        slots: &mut [Slot],
        picks: &[Pick],
        timings: &mut [Timing],
    ) -> i64 {
        let mut changeovers = 0;
        for &at in nodes {
            let step = &self.steps[at as usize];
            let mut begin = timings[step.sole as usize].done.max(step.release);
            let mut finish = step.duration;
            if self.is_single {
                let [free, from, to] = slots[step.lane.0 as usize..]
                    .first_chunk_mut()
                    .expect("a lane has its gap")
                    .each_mut()
                    .map(|it| &mut it.free);
                let early = begin.max(*from);
                let fits = early + step.duration <= *to;
                begin = select(fits, early, begin.max(*free));
                finish += begin;
                let is_new = !fits
                    & (TUNING.aging * (begin - *free) + (*free - *to)
                        > TUNING.aging * (*to - *from))
                    & (begin > *free);
                *from = select(fits, finish, select(is_new, *free, *from));
                *to = select(is_new, begin, *to);
                *free = finish.max(*free);
            } else {
                if step.crew.1 > 0 {
                    begin = begin.max(slots[step.crew.0 as usize].free);
                }
                let lane = fours(slots, step.lane);
                if step.column == NONE {
                    begin = begin.max(lane[0][0].free);
                    finish += begin;
                    replace(lane, begin, finish);
                } else {
                    let Pick::Thrift(thrift) = picks[at as usize] else {
                        unreachable!("a lane has one mode")
                    };
                    let times = &self.changeovers[step.column as usize..];
                    let (mut best, mut least) = (0, i64::MAX);
                    for (four, first) in lane.iter().zip((0..).step_by(4)) {
                        for (place, slot) in four.iter().enumerate() {
                            let rank = Timelines::rank(
                                slot.free,
                                begin,
                                times[slot.family as usize],
                                thrift,
                            );
                            (best, least) =
                                (select(rank < least, first + place, best), least.min(rank));
                        }
                    }
                    let slot = &mut lane.as_flattened_mut()[best];
                    let changeover = times[slot.family as usize];
                    (begin, changeovers) = (begin.max(slot.free), changeovers + changeover);
                    finish += begin + changeover;
                    (slot.free, slot.family) = (finish, step.family);
                }
                if step.crew.1 > 0 {
                    replace(fours(slots, step.crew), begin, finish);
                }
            }
            let timing = &mut timings[at as usize];
            (timing.begin, timing.done) = (begin, finish + step.wait);
        }
        changeovers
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
            let (own, next) = (four[at].free, four.get(at + 1).map_or(beyond, |it| it.free));
            four[at].free = select(next <= begin, own, own.max(finish).min(next));
        }
    };
    if let [only] = lane {
        return shift(only, i64::MAX);
    }
    for at in 0..lane.len() {
        let beyond = lane.get(at + 1).map_or(i64::MAX, |it| it[0].free);
        shift(&mut lane[at], beyond);
        if beyond >= finish && beyond > begin {
            break;
        }
    }
}
