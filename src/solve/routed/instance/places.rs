//! Where the steps stood in an earlier plan, and what it costs to move them.

use foldhash::HashMap;

use super::types::{Instance, Places};
use crate::model::{Turn, keeping_turns};
use crate::time::Micros;
use crate::timing::NONE;

impl Places {
    pub fn new(instance: &Instance, rows: usize, turns: &[Turn], money: f64) -> Self {
        let slots: HashMap<_, _> = instance.plant.machines.iter().copied().zip(0..).collect();
        let mut old = vec![None; rows];
        for turn in turns {
            old[turn.row as usize] =
                Some((slots.get(&turn.machine).copied().unwrap_or(NONE), turn.start));
        }
        Self { old, cost: (money / instance.tariff.money.unit()).min(instance.tariff.big_m as f64) }
    }

    pub fn of(&self, instance: &Instance, node: u32) -> Option<(u32, Micros)> {
        *self.old.get(instance.node(node).row as usize)?
    }

    /// For a list of nodes, each with its slot. If it `is_whole`, any that it lacks has moved.
    /// Otherwise no list that begins with it has a lower toll.
    pub fn toll(
        &self,
        instance: &Instance,
        list: impl Iterator<Item = (u32, Option<u32>)>,
        is_whole: bool,
    ) -> f64 {
        let (mut stayed, mut count) = (vec![Vec::new(); instance.start.slots.len()], 0);
        for (node, slot) in list {
            let Some((old, start)) = self.of(instance, node) else { continue };
            count += 1;
            if slot == Some(old) {
                // A supplier has no turns, and the steps of a load have one.
                let mode = &instance.modes(node)[0];
                stayed[old as usize].push(if instance.plant.class(mode).is_unlimited {
                    0
                } else {
                    start
                });
            }
        }
        if is_whole {
            count =
                (0..instance.nodes.len() as u32).filter_map(|node| self.of(instance, node)).count();
        }
        (count - stayed.into_iter().map(keeping_turns).sum::<usize>()) as f64 * self.cost
    }
}
