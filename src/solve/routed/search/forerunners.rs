//! A pinned step may have no time for a changeover. Then a *forerunner* of its family has to leave
//! the machine set up for it, and first plans pin one right before it.

use super::latest::urgencies;
use crate::solve::routed::instance::Instance;
use crate::timing::{Node, Tick, Work};

/// The usual steps that a forerunner has to spare for each step before it.
const SPARE: f64 = 1.5;

/// The instance with forerunners pinned, if it needs any. Its plans are plans of the other too.
pub fn with_forerunners(instance: &Instance) -> Option<Instance> {
    let all = || 0..instance.nodes.len() as u32;
    let tight: Vec<_> = all().filter(|&at| is_tight(instance, at)).collect();
    tight.first()?;
    let (mut nodes, urgencies) = (instance.nodes.clone(), urgencies(instance));
    let mut is_taken: Vec<_> = instance.jobs.iter().map(|job| job.value.is_none()).collect();
    for at in tight {
        let pinned: Vec<_> = nodes.iter().filter(|node| node.pin().is_some()).collect();
        let starts = all().filter(|&other| !is_taken[instance.node(other).job as usize]);
        let starts =
            starts.filter_map(|other| Some((other, start_before(instance, other, at, &pinned)?)));
        let upset = |&(other, start): &(u32, Tick)| {
            let paced = |time| instance.plant.paced(time);
            let delay = paced(start) - paced(urgencies[other as usize].min(instance.plant.horizon));
            delay.abs() / 4 + instance.node(other).duration
        };
        if let Some((other, start)) = starts.min_by_key(upset) {
            nodes[other as usize].terms.get_or_insert_default().pin = Some(start);
            is_taken[instance.node(other).job as usize] = true;
        }
    }
    Some(instance.with_nodes(nodes))
}

/// Whether a step is pinned too soon after it can be ready for the longest changeover to it.
fn is_tight(instance: &Instance, at: u32) -> bool {
    let (plant, node) = (&instance.plant, instance.node(at));
    let Some((pin, mode)) = node.pin().zip(instance.modes(at).first()) else { return false };
    let class = plant.class(mode);
    let longest = class.changeovers_to(node.family).max().unwrap_or(0);
    class.capacity.is_none()
        && class.changeover(node.family, node.family) < longest
        && plant.before(mode.setup_hours, pin, node.setup + longest)
            < instance.heads[at as usize].begin
}

/// When a step would start as the forerunner of another, if it can be that beside the `pinned` ones.
fn start_before(instance: &Instance, at: u32, next: u32, pinned: &[&Node]) -> Option<Tick> {
    let (plant, [node, follower]) = (&instance.plant, [at, next].map(|at| instance.node(at)));
    let way = instance.modes(next).first().filter(|_| node.family == follower.family)?;
    let mode = instance.modes(at).iter().find(|mode| mode.class == way.class)?;
    let class = plant.class(mode);
    let setup = follower.setup + class.changeover(node.family, node.family);
    let finish = plant.before(way.setup_hours, follower.pin()?, setup);
    let longest = class.changeovers_to(node.family).max()?;
    let begin = plant.latest_begin(node, mode, finish, Work::of(node, mode, longest));
    let earlier = at - instance.nodes_of(node.job as usize).start;
    let spare = plant.paced(begin) - plant.paced(instance.heads[at as usize].begin);
    let is_in_the_way = |other: &&&Node| {
        let own = &plant.modes[other.modes.start as usize];
        let start = other.pin().unwrap_or(0);
        own.class == mode.class
            && start < finish
            && plant.after(own.hours, start, own.duration) > begin
    };
    let has_room = pinned.iter().filter(is_in_the_way).count() < class.slots.len();
    (has_room && spare as f64 >= SPARE * f64::from(earlier) * instance.usual_duration)
        .then(|| plant.before(plant.working_hours(mode), finish, mode.duration))
}
