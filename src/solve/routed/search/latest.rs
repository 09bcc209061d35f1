//! How late each node can begin, if it never queues.

use crate::solve::routed::instance::{Due, Instance};

/// To leave all its orders on time.
pub fn urgencies(instance: &Instance) -> Vec<i64> {
    latest_begins(instance, |due| due.by, i64::min)
}

/// To leave one of its orders some value.
pub fn last_chances(instance: &Instance) -> Vec<i64> {
    latest_begins(instance, |due| due.latest(&instance.plant), i64::max)
}

fn latest_begins(
    instance: &Instance,
    end: impl Fn(&Due) -> i64,
    either: fn(i64, i64) -> i64,
) -> Vec<i64> {
    let mut latest = vec![0; instance.nodes.len()];
    for at in (0..instance.nodes.len() as u32).rev() {
        let (node, next) = (instance.node(at), instance.after.of(at).iter());
        let done =
            next.map(|&it| latest[it as usize]).chain(instance.due(at).map(&end)).reduce(either);
        latest[at as usize] = node.pin.unwrap_or(done.unwrap_or(0) - node.wait - node.duration);
    }
    latest
}
