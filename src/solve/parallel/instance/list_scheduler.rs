//! Hands orders to the machines that would finish them first.

use std::collections::BTreeSet;

use super::types::{Instance, MachineClass, State};

/// The machines of one class that are tried for an order. With changeovers they differ by family.
const TRIED: usize = 16;
/// The classes that are tried, those that are free first, so that hundreds cost no more than a few.
const CLASSES_TRIED: usize = 16;

pub struct ListScheduler<'a> {
    instance: &'a Instance,
    pub sequences: Vec<Vec<u32>>,
    pub states: Vec<State>,
    /// For each class, its machines by when they are free.
    queues: Vec<BTreeSet<(i64, u32)>>,
    /// The classes, by the elapsed time at which each has a machine free.
    classes: BTreeSet<(i128, usize)>,
}

impl<'a> ListScheduler<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let machines = 0..instance.class_of.len();
        let queue = |class: &MachineClass| {
            class.machines.iter().map(|&at| (class.start.free, at)).collect()
        };
        Self {
            instance,
            sequences: machines.clone().map(|_| Vec::new()).collect(),
            states: machines.map(|at| instance.class(at).start).collect(),
            queues: instance.classes.iter().map(queue).collect(),
            classes: (instance.classes.iter().enumerate())
                .map(|(at, class)| (turn(instance, class, class.start.free), at))
                .collect(),
        }
    }

    /// A machine for `row`, and whether the order would keep some value there.
    pub fn choose(&self, row: u32) -> Option<(usize, bool)> {
        let instance = self.instance;
        let tried = if instance.has_changeovers { TRIED } else { 1 };
        let classes = self.classes.iter().map(|&(_, at)| (&instance.classes[at], &self.queues[at]));
        let able = classes.filter(|(class, _)| class.durations[row as usize] >= 0);
        let options = able.take(CLASSES_TRIED).flat_map(|(class, queue)| {
            queue.iter().take(tried).map(move |&(_, machine)| {
                let state = self.states[machine as usize];
                let (finish, is_lost) = (
                    instance.finish(class, state, row),
                    instance.step(class, state, row).is_none(),
                );
                let alone = instance.classes.len() == 1;
                (
                    is_lost,
                    if alone { finish.into() } else { instance.elapsed(class, finish) },
                    machine,
                )
            })
        });
        options.min().map(|(is_lost, _, machine)| (machine as usize, !is_lost))
    }

    pub fn give(&mut self, row: u32, machine: usize) {
        let (instance, state) = (self.instance, &mut self.states[machine]);
        let at = instance.class_of[machine] as usize;
        let queue = &mut self.queues[at];
        let key = |queue: &BTreeSet<(i64, u32)>| {
            (turn(instance, &instance.classes[at], queue.first().map_or(0, |first| first.0)), at)
        };
        let before = key(queue);
        queue.remove(&(state.free, machine as u32));
        *state = instance.after(instance.class(machine), *state, row);
        queue.insert((state.free, machine as u32));
        if instance.classes.len() > CLASSES_TRIED {
            self.classes.remove(&before);
            self.classes.insert(key(queue));
        }
        self.sequences[machine].push(row);
    }

    /// Gives out those of `rows` that keep some value, in turn. Returns the others.
    pub fn offer(&mut self, mut rows: Vec<u32>) -> Vec<u32> {
        rows.retain(|&row| match self.choose(row) {
            Some((machine, true)) => {
                self.give(row, machine);
                false
            }
            _ => true,
        });
        rows
    }
}

/// A class's place in the queue, if it is `free` then. It matters only where not all are tried.
fn turn(instance: &Instance, class: &MachineClass, free: i64) -> i128 {
    if instance.classes.len() > CLASSES_TRIED { instance.elapsed(class, free + 1) } else { 0 }
}
