use super::{Draws, Floor, Policy};
use crate::solve::routed::robust::played;
use crate::solve::routed::testing::{Mix, by_rule, instance};

#[test]
fn draws_have_the_books_mean_and_the_stated_spread() {
    let instance = instance(&Mix::default().case(0, 2, 2));
    let (draws, runs, mut factors) = (Draws::new(&instance, &[0.25; 4]), 4000, Vec::new());
    let first = |run| {
        draws.fill(7, (run, runs), &mut factors);
        factors[0]
    };
    let all: Vec<_> = (0..runs).map(first).collect();
    let mean = all.iter().sum::<f64>() / runs as f64;
    let variance = all.iter().map(|factor| (factor - mean).powi(2)).sum::<f64>() / runs as f64;
    assert!((mean - 1.0).abs() < 0.002 && (variance.sqrt() - 0.25).abs() < 0.005);
}

#[test]
fn the_floor_at_the_books_times_is_no_sooner_than_its_table() {
    for seed in 0..200 {
        let instance = instance(&Mix { stock: false, ..Mix::wide(seed) }.case(seed, 6, 3));
        let (policy, len) = (Policy::new(&instance, &by_rule(&instance)), instance.nodes.len());
        let (keys, mut floor): (Vec<_>, _) =
            ((0..len as u32).rev().collect(), Floor::new(&instance));
        floor.play(&policy, &keys, &vec![1.0; len]);
        assert_eq!(floor.list.len(), len, "{seed}");
        let table = played(&instance, &policy, &keys);
        assert!(table.runs.iter().zip(&floor.runs).all(|(a, b)| a.finish <= b.finish), "{seed}");
    }
}
