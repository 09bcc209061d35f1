//! Hands orders to the machines that would finish them first.

use std::collections::BTreeSet;

use super::types::{Instance, State};

/// The machines of one class that are tried for an order. With changeovers they differ by family.
const TRIED: usize = 16;

pub struct ListScheduler<'a> {
    instance: &'a Instance,
    pub sequences: Vec<Vec<u32>>,
    pub states: Vec<State>,
    /// For each class, its machines by when they are free.
    queues: Vec<BTreeSet<(i64, u32)>>,
}

impl<'a> ListScheduler<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let machines = 0..instance.class_of.len();
        let queue = |class: &super::types::MachineClass| {
            class.machines.iter().map(|&at| (class.start.free, at)).collect()
        };
        Self {
            instance,
            sequences: machines.clone().map(|_| Vec::new()).collect(),
            states: machines.map(|at| instance.class(at).start).collect(),
            queues: instance.classes.iter().map(queue).collect(),
        }
    }

    /// A machine for `row`, and whether the order would keep some value there.
    pub fn choose(&self, row: u32) -> Option<(usize, bool)> {
        let instance = self.instance;
        let tried = if instance.has_changeovers { TRIED } else { 1 };
        let classes = instance.classes.iter().zip(&self.queues);
        let options = classes.filter(|(class, _)| class.durations[row as usize] >= 0).flat_map(
            |(class, queue)| {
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
            },
        );
        options.min().map(|(is_lost, _, machine)| (machine as usize, !is_lost))
    }

    pub fn give(&mut self, row: u32, machine: usize) {
        let (instance, state) = (self.instance, &mut self.states[machine]);
        let queue = &mut self.queues[instance.class_of[machine] as usize];
        queue.remove(&(state.free, machine as u32));
        *state = instance.after(instance.class(machine), *state, row);
        queue.insert((state.free, machine as u32));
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
