use fastrand::Rng;

use super::anneal::{Annealer, Scope};
use super::energy::Objective;
use super::forerunners::with_forerunners;
use super::lanes::Lanes;
use super::sweep::Sweep;
use super::{ForFinish, ForLateness, fill};
use crate::model::{Aim, Aims};
use crate::solve::routed::instance::Builder;
use crate::solve::routed::testing::{Mix, by_rule, instance, pinned};
use crate::{Cutoff, Monitor};

#[test]
fn a_list_under_change_keeps_the_times_of_the_floor() {
    let (mut on_lanes, mut in_part, mut in_phases, mut with_gaps) = (0, 0, 0, 0);
    for seed in 0..192 {
        let mix = if seed < 64 {
            Mix::of(seed)
        } else {
            Mix { nights: seed % 2 == 0, ..Mix::wide(seed) }
        };
        let instance = instance(&mix.case(seed, 14, 4));
        let start = by_rule(&instance);
        let objective = Objective { is_soft: true, ..Objective::default() };
        let mut annealer =
            Annealer::new(&instance, &start, &start.lost(&instance), objective, Scope::All);
        annealer.rng = Rng::with_seed(seed);
        for slice in 0..20 {
            annealer.run(5000, 2.0, f64::from(slice) / 20.0);
            let (listing, mut builder) = (&annealer.listing, Builder::new(&instance));
            let (mut list, fills_gaps) = (listing.list().to_vec(), listing.fills_gaps());
            if fills_gaps {
                list.sort_by_key(|&node| listing.begin(node));
            }
            for node in list {
                let loading = listing.loadings.get(node as usize).copied().unwrap_or_default();
                let run = builder.push_into(node, listing.picks[node as usize], loading);
                let floor = (run.begin, builder.marks[node as usize].done);
                let listed = (listing.begin(node), listing.timing(node).done);
                assert!(floor == listed || fills_gaps && floor < listed, "{seed}");
            }
        }
        assert!(annealer.best_plan().figures.cost <= annealer.best_figures().cost, "{seed}");
        let (lanes, nodes) =
            (Lanes::new(&instance, &annealer.listing.picks), 0..instance.nodes.len() as u32);
        let count = nodes.clone().filter(|&node| lanes.has(node)).count();
        on_lanes += usize::from(count == nodes.len());
        in_part += usize::from((1..nodes.len()).contains(&count));
        in_phases +=
            usize::from(nodes.into_iter().any(|node| lanes.has(node) != lanes.is_plain(node)));
        with_gaps += usize::from(annealer.listing.fills_gaps());
    }
    assert!(on_lanes >= 32 && with_gaps >= 4, "{on_lanes} {with_gaps}");
    assert!(in_part >= 16 && in_phases >= 16, "{in_part} {in_phases}");
}

#[test]
fn lost_jobs_go_into_the_slack_at_no_cost() {
    let mut saved = 0;
    for seed in 0..200 {
        let instance = instance(&Mix { changeovers: false, ..Mix::of(seed) }.case(seed, 14, 3));
        let old = by_rule(&instance);
        let new = fill(&instance, &old, &old.lost(&instance));
        assert!(new.figures.cost <= old.figures.cost, "{seed}");
        saved += i32::from(new.figures.lateness < old.figures.lateness)
            - i32::from(new.figures.lateness > old.figures.lateness);
    }
    assert!(saved > 50, "{saved}");
}

#[test]
fn a_sweep_gains_in_its_aim_and_never_in_the_loss() {
    let mut gained = 0;
    for seed in 0..48 {
        let mix = Mix { oven: false, overlap: false, nights: seed % 4 == 0, ..Mix::wide(seed) };
        let case = Mix { changeovers: mix.changeovers || seed % 3 == 1, ..mix }.case(seed, 150, 3);
        let aims =
            Aims::from_iter([[Aim::Soonest, Aim::Changeovers, Aim::Finish][seed as usize % 3]]);
        let (instance, monitor) = (instance(&case), Monitor::default());
        let old = by_rule(&instance);
        let (mut sweep, mut seeds) =
            (Sweep::new(&instance, &old, aims).unwrap(), Rng::with_seed(seed));
        while !sweep.is_done() {
            sweep.advance(100_000, &mut seeds, &Cutoff::new(None, &monitor));
        }
        let new = sweep.finish();
        assert!(new.figures.cost <= old.figures.cost, "{seed}");
        gained += usize::from(new.figures.rank(aims) < old.figures.rank(aims));
    }
    assert!(gained > 40, "{gained}");
}

#[test]
fn the_tabu_search_knows_its_last_finish_and_lowers_it() {
    let mut lowered = 0;
    for seed in 0..30 {
        let mix = Mix { irregular: seed % 2 == 1, ..Mix::default() };
        let instance = instance(&mix.job_shop(seed, 10, 4));
        let start = Builder::new(&instance).finish();
        assert!(ForFinish::suits(&instance, start.figures.makespan as i64));
        let mut tabu = ForFinish::new(&instance, &start, seed);
        tabu.run(50_000);
        assert_eq!(tabu.solution().figures.makespan, i128::from(tabu.makespan()), "{seed}");
        lowered += usize::from(i128::from(tabu.makespan()) < start.figures.makespan);
    }
    assert!(lowered > 15, "{lowered}");
}

#[test]
fn the_search_by_targets_knows_its_loss_and_lowers_it() {
    // The largest has windows.
    for (seed, orders, steps) in [(0, 10, 4), (1, 30, 3), (2, 900, 5)] {
        let case = Mix { single: true, ..Mix::default() }.case(seed, orders, steps);
        let instance =
            instance(&case.with_deadlines(|row| (row / steps) as i128 * 7_000_000_000).unwrap())
                .with_lateness_as_loss();
        let start = Builder::new(&instance).finish();
        let mut search = ForLateness::new(&instance, &start, seed);
        search.run(3_000_000, 0.5);
        assert_eq!(search.solution().figures.cost, search.least, "{seed}");
        assert!(search.least < start.figures.cost, "{seed}");
    }
}

#[test]
fn a_forerunner_sets_the_machine_up_for_a_pin_that_has_no_time_for_it() {
    let mut helped = 0;
    for seed in 0..40 {
        let free = instance(&Mix { changeovers: true, ..Mix::default() }.case(seed, 12, 2));
        // A second step that starts as soon as a first one, itself pinned, is done.
        let (first, time) = (0, 30 * free.usual_duration as i64);
        let done = time + free.node(first).duration;
        let instance = pinned(&free, [(first, time), (first + 1, done)]);
        let Some(own) = with_forerunners(&instance) else { continue };
        let mut added = (2..own.nodes.len() as u32).filter(|&at| own.node(at).pin().is_some());
        let Some(at) = added.next() else { continue };
        assert_eq!(own.node(at).family, own.node(first + 1).family, "{seed}");
        assert_eq!(own.heads[at as usize].finish, done, "{seed}");
        helped += usize::from(by_rule(&instance).misses_nothing());
    }
    assert!(helped >= 15, "{helped}");
}
