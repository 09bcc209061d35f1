//! The kernel, the relaxed view and the independent check agree on every plan.

use fastrand::Rng;

use super::instance::{Builder, Instance, Solution};
use super::score::scored;
use super::testing::{Mix, instance};
use crate::timing::{Pick, Work};

fn in_any_sequence(instance: &Instance, seed: u64) -> Solution {
    let (mut builder, mut rng) = (Builder::new(instance), Rng::with_seed(seed));
    let nodes = 0..instance.nodes.len() as u32;
    loop {
        let next: Vec<_> = nodes.clone().filter(|&node| builder.gate(node).is_some()).collect();
        let Some(node) = rng.choice(next) else { return builder.finish() };
        builder.push(node, Pick::SOONEST);
    }
}

#[test]
fn the_kernel_and_the_evaluator_give_one_loss() {
    for seed in 0..500 {
        // The evaluator hands out stock in order of time, and a list in its own.
        let case = Mix { stock: false, ..Mix::wide(seed) }.case(seed, 5, 3);
        let instance = instance(&case);
        let plan = in_any_sequence(&instance, seed);
        let score = scored(&case, case.routes().unwrap(), &instance, &plan).unwrap();
        let loss = instance.tariff.money.amount(plan.figures.cost).to_f64();
        assert_eq!(score.loss.to_f64(), loss, "{seed}");
    }
}

#[test]
fn no_step_is_sooner_than_its_head() {
    for seed in 0..500 {
        let instance = instance(&Mix::wide(seed).case(seed, 5, 3));
        let plan = in_any_sequence(&instance, seed);
        let mut runs = plan.runs.iter().zip(&instance.heads);
        assert!(runs.all(|(run, head)| run.finish >= head.finish), "{seed}");
    }
}

#[test]
fn a_step_timed_in_reverse_begins_as_late_as_it_can() {
    for seed in 0..300 {
        let mix = Mix { overlap: false, oven: false, ..Mix::wide(seed) };
        let instance = instance(&mix.case(seed, 5, 3));
        let (plan, plant) = (in_any_sequence(&instance, seed), &instance.plant);
        for (node, run) in instance.nodes.iter().zip(&plan.runs).filter(|(node, _)| !node.is_join())
        {
            let mode = &plant.modes[run.mode as usize];
            let work = Work::of(node, mode, run.changeover);
            let finish =
                |begin| plant.run(node, mode, &crate::timing::Gate::at(begin), begin, work).finish;
            let latest = plant.latest_begin(node, mode, run.finish, work);
            assert!(finish(latest) == run.finish && finish(latest + 1) > run.finish, "{seed}");
        }
    }
}
