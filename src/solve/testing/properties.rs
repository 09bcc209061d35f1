//! What holds for every book. `VENUS_BOOKS=FROM..TO` checks those seeds in place of the usual few.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;

use super::book::{Book, Units};
use super::oracle::Oracle;
use super::unlimited;
use crate::columns::Decimal;
use crate::model::Settings;
use crate::plan::{Schedule, evaluate};
use crate::solve::parallel::beam::Beam;
use crate::solve::parallel::bounds::{Lagrangian, PathBound, surrogate};
use crate::solve::parallel::branch_price::Tree;
use crate::solve::parallel::instance::Instance;
use crate::solve::parallel::search::by_deadline;
use crate::solve::solve;
use crate::{Error, Monitor, Obstacle, Result, threads};

/// One seed in this many draws a book that is beyond the oracle's brute force.
const LARGER: u64 = 40;

/// How often each method gave a bound above the trivial one, and how often the solves ended so.
type Reached = BTreeMap<&'static str, usize>;

#[test]
fn no_bound_exceeds_any_plan() {
    let given = std::env::var("VENUS_BOOKS").unwrap_or_else(|_| "0..6000".to_owned());
    let (from, to) = given.split_once("..").expect("VENUS_BOOKS is FROM..TO");
    let seeds: Range<u64> = from.parse().unwrap()..to.parse().unwrap();
    let batches = threads::map(threads::ranges(seeds.clone().count(), 100), |batch| {
        let mut reached = Reached::new();
        for seed in batch.map(|at| seeds.start + at as u64) {
            let check = if seed.is_multiple_of(LARGER) { larger } else { tiny };
            let outcome = std::panic::catch_unwind(|| check(seed));
            for name in outcome.unwrap_or_else(|_| panic!("seed {seed} fails")) {
                *reached.entry(name).or_default() += 1;
            }
        }
        reached
    });
    let mut reached = Reached::new();
    batches
        .into_iter()
        .flatten()
        .for_each(|(name, count)| *reached.entry(name).or_default() += count);
    println!("{reached:#?}");
    let names = [
        "surrogate",
        "prices",
        "paths",
        "passes",
        "tree",
        "proven",
        "unproven",
        "conflict",
        "tiny",
    ];
    for name in names.into_iter().filter(|_| seeds.clone().count() >= 6000) {
        assert!(reached.contains_key(name), "no book reached: {name}");
    }
}

#[test]
fn the_tree_closes_where_a_path_repeats_a_short_order_many_times() {
    tiny(92954);
}

/// The solve and each method alone face the brute force.
fn tiny(seed: u64) -> Vec<&'static str> {
    let book = Book::draw(seed, 1..=7);
    let (oracle, settings) = (Oracle::new(&book), Settings { seed, ..Settings::default() });
    let (least, found) = (oracle.least(false), solved(&book, Units::PLAIN, &settings));
    let Some(least) = least else {
        let Err(Error::Infeasible(conflict)) = found else { panic!("no conflict is reported") };
        let mut asked = book.clone();
        asked
            .orders
            .iter_mut()
            .enumerate()
            .for_each(|(row, order)| order.must = conflict.rows.contains(&row));
        let has_short_cut = conflict.obstacle == Obstacle::LostLast;
        assert!(conflict.proven);
        assert_eq!(Oracle::new(&asked).least(true).is_some(), has_short_cut);
        return vec!["tiny", if has_short_cut { "short cut" } else { "conflict" }];
    };
    let (schedule, loss) = found.unwrap();
    assert_eq!((loss, schedule.is_optimal()), (least, true));
    let (instance, least) = (book.instance(), least as f64 / book.per as f64);
    // Some bounds hold wherever lost orders run.
    let anywhere = oracle.least(true).map_or(least, |least| least as f64 / book.per as f64);
    for (name, bound) in bounds(&instance, seed, true) {
        let bound = instance.money.amount(bound).to_f64();
        let is_wide = ["surrogate", "prices", "paths"].contains(&name);
        let most = if is_wide { anywhere } else { least };
        assert!(bound <= most, "{name}: {bound} is above {most} for {book:?}");
        assert!(
            bound == least || !["passes", "tree"].contains(&name),
            "{name}: {bound} is below {least} for {book:?}"
        );
    }
    vec!["tiny"]
}

/// One book in several forms. No form's bound may exceed another's loss.
fn larger(seed: u64) -> Vec<&'static str> {
    let (book, mut random) = (Book::draw(seed, 15..=60), Rng::with_seed(seed));
    let has_shifts = book.machines.iter().any(|machine| !machine.shifts.is_empty());
    let minute = if has_shifts { Units::PLAIN.minute } else { random.i64(1..100_000_000) };
    let money = Decimal { units: random.u128(1..1000), scale: random.u32(..4) };
    let forms =
        [(book.clone(), Units::PLAIN), (book.shuffled(&mut random), Units { minute, money })];
    let (mut losses, mut floors, mut reached) = (Vec::new(), Vec::new(), Vec::new());
    for (book, units) in &forms {
        let settings = Settings { effort: Some(0.01), seed: random.u64(..), ..Settings::default() };
        match solved(book, *units, &settings) {
            Ok((schedule, loss)) => {
                losses.push(loss as f64 / book.per as f64);
                floors.push(("solve", schedule.lower_bound.to_f64() / units.money.to_f64()));
                reached.push(if schedule.is_optimal() { "proven" } else { "unproven" });
            }
            Err(Error::Infeasible(it)) => {
                floors.extend(it.proven.then_some(("conflict", f64::MAX)))
            }
            Err(error) => panic!("{error}"),
        }
    }
    let instance = book.shuffled(&mut random).instance();
    for (name, bound) in bounds(&instance, seed / LARGER, false) {
        floors.push((name, instance.money.amount(bound).to_f64()));
        reached.extend((bound > instance.settled).then_some(name));
    }
    for ((name, bound), loss) in
        floors.iter().flat_map(|floor| losses.iter().map(move |loss| (floor, loss)))
    {
        assert!(*bound <= loss * (1.0 + 1e-14), "{name}: {bound} is above {loss}");
    }
    reached
}

/// A schedule that the oracle and `evaluate` agree with, and its loss by the oracle.
fn solved(book: &Book, units: Units, settings: &Settings) -> Result<(Schedule, i128)> {
    let schedule = solve(book.case(units), settings, &Monitor::default())?;
    let (len, sequence) = (book.orders.len(), schedule.sequence());
    let (mut sequences, mut machines) = (vec![Vec::new(); book.machines.len()], vec![0; len]);
    for (&row, machine) in sequence.iter().zip(schedule.timetable()?.machines(0..len)) {
        sequences[machine as usize].push(row as u32);
        machines[row as usize] = machine as u32;
    }
    let (finishes, loss) = Oracle::new(book).run(&sequences);
    for (row, order) in book.orders.iter().enumerate() {
        assert_eq!(schedule.finish_of(row)?, i128::from(finishes[row] * units.minute));
        assert!(!order.must || finishes[row] <= order.deadline);
    }
    let divisor = book.per * 10i64.pow(units.money.scale);
    assert_eq!(schedule.loss.to_f64(), (loss * units.money.units as i128) as f64 / divisor as f64);
    assert_eq!(evaluate(&schedule.case, sequence.to_vec(), Some(&machines))?.loss, schedule.loss);
    Ok((schedule, loss))
}

/// Each method's own bound, with no good plan to hide behind. The exact ones may go on `to_proof`.
fn bounds(instance: &Instance, seed: u64, to_proof: bool) -> Vec<(&'static str, i128)> {
    let (cutoff, first) = (unlimited(), by_deadline(instance));
    if instance.open.is_empty() {
        return vec![("settled", instance.settled)];
    }
    let mut bounds =
        Vec::from_iter(surrogate(instance, &cutoff).ok().map(|found| ("surrogate", found.bound)));
    let mut ascent = Lagrangian::new(instance, &first);
    (0..seed % 3 * 4).for_each(|_| _ = ascent.advance(&cutoff));
    let prices = ascent.prices();
    bounds.push(("prices", prices.bound));
    let mut duals = Vec::new();
    if let Some(mut paths) =
        PathBound::new(instance, &prices, first.cost).ok().filter(|_| seed % 4 == 1)
    {
        paths.advance(&cutoff);
        bounds.push(("paths", paths.bound()));
        duals = paths.duals(first.cost);
    }
    let exact = Beam::new(instance, &prices);
    let pass = |width| exact.pass(first.cost + 1, (width, u64::MAX), &cutoff).unwrap().bound;
    bounds
        .extend([("narrow pass", pass(1)), ("passes", pass(if to_proof { 1 << 20 } else { 32 }))]);
    if let Ok(mut tree) = Tree::new(instance, first.cost, &duals, &cutoff) {
        for _ in 0..if to_proof { usize::MAX } else { 2 } {
            if tree.is_done() {
                break;
            }
            tree.advance(first.cost, &cutoff);
        }
        bounds.push(("tree", tree.bound()));
    }
    bounds
}
