//! How late each node can begin, if it never queues.

use crate::solve::routed::instance::{Due, Instance};
use crate::timing::{Tick, Work};

/// To leave all its orders on time.
pub fn urgencies(instance: &Instance) -> Vec<Tick> {
    latest_begins(instance, |due| Some(due.by), Tick::min)
}

/// To leave one of its orders some value.
pub fn last_chances(instance: &Instance) -> Vec<Tick> {
    latest_begins(instance, |due| Some(due.last_hope(&instance.plant)), Tick::max)
}

/// To keep the pins. It is `Tick::MAX` for a node that no pinned step waits for.
pub fn pinned_begins(instance: &Instance) -> Vec<Tick> {
    latest_begins(instance, |_| None, Tick::min)
}

fn latest_begins(
    instance: &Instance,
    end: impl Fn(&Due) -> Option<Tick>,
    either: fn(Tick, Tick) -> Tick,
) -> Vec<Tick> {
    let (plant, mut latest) = (&instance.plant, vec![Tick::MAX; instance.nodes.len()]);
    for at in (0..instance.nodes.len() as u32).rev() {
        let (node, next) = (instance.node(at), instance.after.of(at).iter());
        let next = next.map(|&other| latest[other as usize]).filter(|&time| time < Tick::MAX);
        let done = next.chain(instance.due(at).and_then(&end)).reduce(either);
        let Some(done) = done.or(node.pin().map(|_| Tick::MAX)) else { continue };
        let finish = done.min(plant.horizon) - node.wait;
        let begin = |mode| {
            let work = Work::of(node, mode, 0);
            plant.latest_begin(
                node,
                mode,
                finish,
                if instance.due(at).is_some() { work } else { work.lasting(work.ahead) },
            )
        };
        let beyond = if node.pin().is_some() { 0 } else { (done - plant.horizon).max(0) };
        latest[at as usize] =
            instance.modes(at).iter().take(4).map(begin).max().unwrap_or(finish) + beyond;
    }
    latest
}
