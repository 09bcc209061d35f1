//! The one relaxed view of a book, which every bound takes in place of [`crate::timing`].
//!
//! It may leave a rule out, but never adds one: no step is shorter in a plan than it is here, no
//! arc has a shorter lag, and no class has more room.

use std::ops::Range;

use crate::model::{ChangeoverTable, share_of};
use crate::solve::routed::instance::Instance;
use crate::timing::{Class, Mode, NONE, Node, Tick};

/// The least working time for which a step holds its machine.
pub fn length(node: &Node, mode: &Mode) -> Tick {
    node.setup + mode.duration
}

/// The least working time from when an `earlier` node has finished and waited until a step finishes.
pub fn lag(instance: &Instance, earlier: u32, node: &Node, mode: &Mode) -> Tick {
    let mut senders = node.terms.iter().flat_map(|terms| &terms.senders);
    match senders.find(|sender| sender.0 == earlier) {
        Some(&(_, share)) if instance.plant.class(mode).capacity.is_none() => {
            share_of(mode.duration.into(), share) as Tick
        }
        _ => length(node, mode),
    }
}

/// The hours in which a class's time counts. Work that runs on through closed hours counts in all.
pub fn hours(class: &Class) -> u32 {
    if class.pauses { class.hours } else { NONE }
}

/// The share of a machine that a step takes. In an oven, that is its share of a load.
pub fn weight(class: &Class, node: &Node) -> f64 {
    class
        .capacity
        .zip(node.terms.as_ref())
        .map_or(1.0, |(room, terms)| terms.size as f64 / room as f64)
}

/// A class that a step is sure to hold.
pub struct Hold {
    pub class: usize,
    /// The working time before its finish in which it does. Up to the start of the span, that
    /// counts in the hours of the work, and from there on in these `hours`.
    pub span: Range<Tick>,
    pub hours: u32,
}

/// The members of a load do not count, since its steps share them.
pub fn holds<'a>(
    instance: &'a Instance,
    node: &'a Node,
    mode: &'a Mode,
) -> impl Iterator<Item = Hold> {
    let (plant, own) = (&instance.plant, instance.plant.class(mode));
    let hold = move |(place, class): (usize, usize)| {
        let is_shared = own.capacity.is_some() || plant.classes[class].capacity.is_some();
        if place <= plant.crew(mode).held {
            let (span, hours) = (0..length(node, mode), plant.working_hours(mode));
            return (place == 0 || !is_shared).then_some(Hold { class, span, hours });
        }
        // A set-up is the last of its hours before the work, unless a pin keeps that waiting.
        let (span, hours) = (mode.duration..length(node, mode), mode.setup_hours);
        (!is_shared && own.pauses && node.pin().is_none()).then_some(Hold { class, span, hours })
    };
    plant.team(mode).enumerate().filter_map(hold)
}

/// From the hours of some work to those of a hold, and from those to the hours of its class.
pub fn pairs_of_hours(instance: &Instance) -> Vec<(u32, u32)> {
    let (plant, mut pairs) = (&instance.plant, foldhash::HashSet::default());
    for (at, node) in (0..).zip(&instance.nodes).filter(|_| !plant.hours.is_empty()) {
        for mode in instance.modes(at) {
            for Hold { class, hours: own, .. } in holds(instance, node, mode) {
                let both = [(plant.working_hours(mode), own), (own, hours(&plant.classes[class]))];
                pairs.extend(both.into_iter().filter(|(from, to)| from != to));
            }
        }
    }
    pairs.into_iter().collect()
}

/// For each family, the least changeover to it from another that `is_present`. If its own
/// changeover is nearly as long, then that counts, and its steps are no family.
pub fn least_changeovers(table: &ChangeoverTable, is_present: &[bool]) -> Vec<(Tick, bool)> {
    let of_family = |(family, from_others): (u32, Tick)| match table.between(Some(family), family) {
        own if own > 0 && (2 * own >= from_others || from_others == Tick::MAX) => {
            (own.min(from_others), false)
        }
        _ => (if from_others == Tick::MAX { 0 } else { from_others }, true),
    };
    (0..).zip(table.least_from_others(is_present)).map(of_family).collect()
}

/// Whether a pin leaves a step only its earliest finish in each mode. A load may last longer.
pub fn is_settled(instance: &Instance, node: u32) -> bool {
    instance.node(node).pin().is_some()
        && instance.modes(node).iter().all(|mode| instance.plant.class(mode).capacity.is_none())
}
