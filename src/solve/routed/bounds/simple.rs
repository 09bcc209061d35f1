//! Figures that no plan is below, from each job alone and from the work that waits for each class.

use crate::solve::routed::instance::{Figures, Instance};
use crate::timing::Class;

pub fn least_figures(instance: &Instance) -> Figures {
    let (plant, mut figures) = (&instance.plant, Figures::default());
    if instance.is_sampled {
        return figures;
    }
    (0..).zip(&instance.heads).for_each(|(node, head)| figures.count(instance, node, head));
    // For each class, and then for all: the first begin, the work, and the least that follows it.
    let mut loads = vec![(i64::MAX, 0, i64::MAX); plant.classes.len() + 1];
    for (at, node) in instance.nodes.iter().enumerate() {
        let modes = instance.modes(at as u32);
        let classes = modes.first().into_iter().flat_map(|mode| plant.held(mode));
        let is_sure =
            |&class: &usize| modes.iter().all(|mode| plant.held(mode).any(|held| held == class));
        for class in classes.filter(is_sure).chain([plant.classes.len()]) {
            let (begin, work, tail) = &mut loads[class];
            (*begin, *work) = (instance.heads[at].begin.min(*begin), *work + node.duration);
            let is_whole = modes.iter().all(|mode| mode.ahead == mode.duration);
            *tail = if is_whole { instance.tails[at] - node.duration } else { 0 }.min(*tail);
        }
    }
    let is_counted = |class: &Class| !class.is_unlimited && !instance.has_ovens();
    let sizes = plant.classes.iter().map(|class| is_counted(class).then_some(class.slots.len()));
    for (&(begin, work, tail), size) in loads.iter().zip(sizes.clone().chain([sizes.sum()])) {
        if let Some(size) = size.filter(|_| work > 0) {
            let end = begin + (work as u64).div_ceil(size as u64) as i64 + tail;
            figures.makespan = figures.makespan.max(plant.elapsed(end).into());
        }
    }
    figures
}
