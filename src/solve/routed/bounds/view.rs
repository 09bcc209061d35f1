//! The one relaxed view of a book, which every bound takes in place of [`crate::timing`].
//!
//! It may leave a rule out, but never adds one: no step is shorter in a plan than it is here, no
//! arc has a shorter lag, and no class has more room.

use std::ops::Range;

use crate::model::share_of;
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

/// The classes that a step is sure to hold, each with the working time before its finish in which
/// it does. A member counts only on the hours of the machine, and a load's members not at all.
pub fn holds<'a>(
    instance: &'a Instance,
    node: &'a Node,
    mode: &'a Mode,
) -> impl Iterator<Item = (usize, Range<Tick>)> {
    let (plant, own) = (&instance.plant, instance.plant.class(mode));
    // The set-up is right before the work only if nothing but the machine's hours can part them.
    let is_tight = own.pauses && mode.setup_hours == own.hours && node.pin().is_none();
    let hold = move |(place, class): (usize, usize)| {
        let is_setter = place > plant.crew(mode).held;
        let is_sure = place == 0
            || own.capacity.is_none()
                && plant.classes[class].capacity.is_none()
                && (is_tight || !is_setter);
        let span = if is_setter { mode.duration } else { 0 }..length(node, mode);
        (is_sure && hours(&plant.classes[class]) == hours(own)).then_some((class, span))
    };
    plant.team(mode).enumerate().filter_map(hold)
}
