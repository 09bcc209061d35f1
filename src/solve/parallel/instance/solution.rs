//! A plan while it is being searched for.

use super::types::Instance;

#[derive(Clone)]
pub struct Solution {
    /// For each machine, the open orders that keep some value, in running sequence.
    pub sequences: Vec<Vec<u32>>,
    /// The loss of all orders.
    pub cost: i128,
}

impl Solution {
    /// Leaves out any order that would lose all its value in its turn.
    pub fn new(instance: &Instance, mut sequences: Vec<Vec<u32>>) -> Self {
        let job = |row: u32| &instance.jobs[row as usize];
        let mut cost = instance.settled + instance.open.iter().map(|&r| job(r).value).sum::<i128>();
        for (machine, sequence) in sequences.iter_mut().enumerate() {
            let class = instance.class(machine);
            let mut state = class.start;
            sequence.retain(|&row| {
                let Some((next, own)) = instance.step(class, state, row) else { return false };
                (state, cost) = (next, cost + own - job(row).value);
                true
            });
        }
        Self { sequences, cost }
    }

    /// The open orders that are on no sequence.
    pub fn left_out(&self, instance: &Instance) -> Vec<u32> {
        let mut placed = vec![false; instance.jobs.len()];
        self.sequences.iter().flatten().for_each(|&row| placed[row as usize] = true);
        instance.open.iter().copied().filter(|&row| !placed[row as usize]).collect()
    }

    /// Takes `other` unless it loses more.
    pub fn adopt(&mut self, other: Self) {
        if other.cost <= self.cost {
            *self = other;
        }
    }
}
