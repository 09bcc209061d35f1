//! Equal durations against a heap greedy, which works by deadline where Venus works by value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use venus::Monitor;
use venus::columns::{Scale, Times, Values};
use venus::model::{Case, Durations, Machines, Settings, Shop};
use venus::solve::solve;
use venus::time::HOUR;

fn by_heap(orders: &[(i64, i64)], t: i64, machines: i64) -> Vec<i64> {
    let mut rows: Vec<_> = (0..orders.len()).collect();
    rows.sort_by_key(|&row| orders[row].1);
    let (mut weakest, mut late) = (BinaryHeap::new(), vec![false; orders.len()]);
    for &row in &rows {
        weakest.push((Reverse(orders[row].0), row));
        if weakest.len() as i64 > orders[row].1 / t * machines {
            late[weakest.pop().unwrap().1] = true;
        }
    }
    rows.retain(|&row| !late[row]);
    rows.extend((0..orders.len()).filter(|&row| late[row]));
    rows.into_iter().map(|row| row as i64).collect()
}

fn by_venus(orders: &[(i64, i64)], t: i64, machines: i64) -> Vec<i64> {
    let (values, deadlines): (Vec<_>, Vec<_>) = orders.iter().copied().unzip();
    let case = Case::new(
        Values::from_ints(&values).unwrap().into(),
        Times::from_whole_hours(&deadlines).into(),
        Durations::Equal((t * HOUR).into()),
        Shop { machines: Machines::Identical(machines as u64), ..Shop::robot(None) }.into(),
    );
    solve(case.unwrap(), &Settings::default(), &Monitor::default()).unwrap().sequence().to_vec()
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn small_books(orders in vec((0..20i64, -5..300i64), 0..200), t in 1..9i64, machines in 1..4i64) {
        prop_assert_eq!(by_venus(&orders, t, machines), by_heap(&orders, t, machines));
    }
}

proptest! {
    #![proptest_config(config(3000))]

    /// Limits come from float arithmetic, which must not err one tick before a slot ends.
    #[test]
    fn a_slot_counts_from_the_tick_at_which_it_ends(
        (odd, bits, twos) in (any::<u32>(), 0..52u32, 0..12u32),
        slots in 1..200i64,
        early in 0..2i64,
        whole_hours: bool,
    ) {
        let t = ((i64::from(odd) << 20 >> bits >> twos) | 1) << twos;
        let unit = if whole_hours { HOUR } else { 1 };
        let deadline = (slots * t + unit - 1) / unit - early;
        let deadlines = vec![deadline; 200];
        let deadlines = match whole_hours {
            true => Times::from_whole_hours(&deadlines),
            false => Times::from_micros(&deadlines, Scale::Hours).unwrap(),
        };
        let case = Case::new(
            Values::from_ints(&[1; 200]).unwrap().into(),
            deadlines.into(),
            Durations::Equal(t.into()),
            Shop::robot(None).into(),
        );
        let schedule = solve(case.unwrap(), &Settings::default(), &Monitor::default()).unwrap();
        prop_assert_eq!(schedule.on_time.count() as i64, (deadline * unit / t).min(200));
    }
}

/// The sieve solves a few rows whose limits are those of the whole book.
#[test]
fn limits_far_beyond_the_survivors() {
    let mut orders: Vec<_> = (0..150_000).map(|row| (row * 7919 % 10_007, row % 300)).collect();
    orders.extend((65_530..65_545).map(|deadline| (1, deadline)));
    assert!(by_venus(&orders, 1, 1) == by_heap(&orders, 1, 1));
}

proptest! {
    #![proptest_config(config(150))]

    /// Sizes on both sides of where the sieve and the bands begin, in all widths of column.
    #[test]
    fn large_books(
        len in 10_000..150_000usize,
        value_bits in 0..62u32,
        deadline_bits in 3..22u32,
        skew in 1..12u64,
        tied: bool,
        mut state: u64,
    ) {
        let mut draw = |bits: u32| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 1 >> (63 - bits) >> ((state >> 20) % skew)) as i64
        };
        let order = |_| {
            let (value, deadline) = (draw(value_bits), draw(deadline_bits));
            (if tied { (1 << 22) - deadline + value % 3 } else { value }, deadline)
        };
        let orders: Vec<_> = (0..len).map(order).collect();
        prop_assert!(by_venus(&orders, 2, 1) == by_heap(&orders, 2, 1));
    }
}
