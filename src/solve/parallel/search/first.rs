//! First plans.

use crate::solve::parallel::instance::{Instance, ListScheduler, Solution};

/// Offers `rows` in turn to the machines that would finish them first.
pub fn in_turn(instance: &Instance, rows: Vec<u32>) -> Solution {
    let mut scheduler = ListScheduler::new(instance);
    scheduler.offer(rows);
    Solution::new(instance, scheduler.sequences)
}

pub fn by_deadline(instance: &Instance) -> Solution {
    let mut rows = instance.open.clone();
    rows.sort_by_cached_key(|&row| {
        let job = &instance.jobs[row as usize];
        job.deadline.clamp(job.release.into(), i64::MAX.into()) as i64
    });
    in_turn(instance, rows)
}

/// The open orders where `sequences` has them. A `must` order that has no place goes last, if it can.
pub fn from_sequences(instance: &Instance, mut sequences: Vec<Vec<u32>>) -> Solution {
    sequences.resize(instance.class_of.len(), Vec::new());
    for sequence in &mut sequences {
        sequence.retain(|row| instance.open.binary_search(row).is_ok());
    }
    let mut solution = Solution::new(instance, sequences);
    let is_promised = |&row: &u32| instance.jobs[row as usize].value >= instance.big_m;
    if let Some(row) = solution.left_out(instance).into_iter().rfind(is_promised) {
        let finish = |&machine: &usize| {
            let class = instance.class(machine);
            let state = instance.after_all(class, class.start, &solution.sequences[machine]);
            let finish = instance.finish(class, state, row);
            (finish > class.windows[row as usize].latest, finish)
        };
        let machine = (0..solution.sequences.len()).min_by_key(finish).unwrap_or(0);
        solution.sequences[machine].push(row);
        return Solution::new(instance, solution.sequences);
    }
    solution
}
