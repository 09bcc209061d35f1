//! One machine's sequence under weighted tardiness, and the moves that improve it.
//!
//! A move shifts each run of orders by some time. Tardiness is convex in that shift, so the rates of
//! the orders that are late now bound its cost in O(1), for eight moves at once. Few pass that test.
//! Floats only guide the search: the caller works out the true cost.

use multiversion::multiversion;

use crate::solve::parallel::instance::Instance;

const LANES: usize = 8;

/// Orders are places in [`Instance::open`]. A *cut* lies before the order in the same place.
pub struct Sequence {
    pub orders: Vec<u16>,
    /// Each order's duration, due time and rate.
    jobs: Vec<[f32; 3]>,
    /// By the order before, or the machine's own state after those, and then by the order after. With no
    /// changeovers, one row of zeros serves for all.
    changeovers: Vec<Vec<f32>>,
    /// By place.
    pub lateness: Vec<f32>,
    rates: Vec<f32>,
    switches: Vec<f32>,
    /// By cut: the time, and the cost and the rates of the late orders before it.
    times: Vec<f32>,
    spent: Vec<f32>,
    late_rates: Vec<f32>,
    /// What a tick of changeover costs even if nothing is late. It leads across level ground.
    drag: f32,
    /// The changeover time that a move may add, to be worth a look.
    tolerance: f32,
    pub usual_changeover: f32,
    pub work: u64,
}

/// Two neighbouring runs change places, or with `is_swap` the two orders at their far ends.
#[derive(Clone, Copy, Default)]
struct Move {
    change: f32,
    cuts: [usize; 3],
    is_swap: bool,
    added: f32,
}

impl Sequence {
    pub fn new(instance: &Instance) -> Self {
        let (class, len) = (&instance.classes[0], instance.open.len());
        let job = |&row: &u32| {
            let (row, job) = (row as usize, &instance.jobs[row as usize]);
            let due = class.windows[row].due - class.start.free;
            [class.durations[row] as f32, due as f32, job.rate as f32]
        };
        let jobs: Vec<_> = instance.open.iter().map(job).collect();
        let families = || instance.open.iter().map(|&row| instance.jobs[row as usize].family);
        let from =
            |before| families().map(|after| class.changeover(before, after) as f32).collect();
        let befores = families().take(if instance.has_changeovers { len } else { 0 });
        let changeovers: Vec<Vec<_>> = befores.chain([class.start.family]).map(from).collect();
        let usual_changeover = changeovers.iter().flatten().sum::<f32>() / (len * len) as f32;
        let zeros = || vec![0.0; len + 1 + LANES];
        Self {
            orders: (0..len as u16).collect(),
            drag: 0.1 * jobs.iter().map(|job| job[2]).sum::<f32>() / len as f32,
            lateness: zeros(),
            rates: zeros(),
            switches: zeros(),
            times: zeros(),
            spent: zeros(),
            late_rates: zeros(),
            tolerance: usual_changeover,
            work: 0,
            jobs,
            changeovers,
            usual_changeover,
        }
    }

    /// What an order of usual rate loses in a usual duration.
    pub fn stake(&self) -> f32 {
        10.0 * self.drag * self.jobs.iter().map(|job| job[0]).sum::<f32>() / self.jobs.len() as f32
    }

    pub fn loss(&self) -> f32 {
        self.spent[self.orders.len()]
    }

    /// Moves until none helps. Gives the loss, with the drag.
    pub fn descend(&mut self, random: &mut fastrand::Rng) -> f32 {
        let mut cost = self.measure();
        while let Some(Move { cuts: [from, middle, to], is_swap, added, .. }) = find(self, random) {
            match is_swap {
                true => self.orders.swap(from, to - 1),
                false => self.orders[from..to].rotate_left(middle - from),
            }
            // It settles where one improving move in twenty exceeds it.
            let step =
                self.usual_changeover / 25.0 * if added > self.tolerance { 1.0 } else { -0.05 };
            self.tolerance = (self.tolerance + step).max(0.0);
            // Rounding could make two sequences each seem better than the other.
            if std::mem::replace(&mut cost, self.measure()) <= cost {
                break;
            }
        }
        cost
    }

    fn measure(&mut self) -> f32 {
        let len = self.orders.len();
        let (mut time, mut spent, mut late_rates, mut switched) = (0.0, 0.0, 0.0, 0.0);
        for (at, &order) in self.orders.iter().enumerate() {
            let ([duration, due, rate], switch) =
                (self.jobs[order as usize], self.after(at)[order as usize]);
            (time, switched) = (time + switch + duration, switched + switch);
            if time > due {
                (spent, late_rates) = (spent + rate * (time - due), late_rates + rate);
            }
            (self.lateness[at], self.rates[at], self.switches[at]) = (time - due, rate, switch);
            (self.times[at + 1], self.spent[at + 1], self.late_rates[at + 1]) =
                (time, spent, late_rates);
        }
        self.work += len as u64;
        spent + self.drag * switched
    }

    /// The changeover from the order before `cut` to each order.
    #[inline(always)]
    fn after(&self, cut: usize) -> &[f32] {
        let before = cut.checked_sub(1).map_or(usize::MAX, |at| self.orders[at].into());
        &self.changeovers[before.min(self.changeovers.len() - 1)]
    }

    /// What it costs to finish the orders between two cuts later by `shift`.
    #[inline(always)]
    fn shifted(&self, from: usize, to: usize, shift: f32) -> f32 {
        let mut sums = [0.0; LANES];
        for at in (from..to).step_by(LANES) {
            let (lateness, rates) = (lanes(&self.lateness, at), lanes(&self.rates, at));
            for lane in 0..LANES {
                let late = lateness[lane] + shift;
                let counts = late > 0.0 && (lane as i32) < (to - at) as i32;
                sums[lane] += if counts { rates[lane] * late } else { 0.0 };
            }
        }
        let [a, b, c, d, e, f, g, h] = sums;
        (a + e + (c + g)) + (b + f + (d + h)) - (self.spent[to] - self.spent[from])
    }

    /// Looks at the exchanges of runs that begin at cut `i`. The shorter has `reach` orders at most.
    #[inline(always)]
    fn exchanges(
        &self,
        i: usize,
        (reach, tolerance): (usize, f32),
        into: &[f32],
        best: &mut Move,
    ) -> u64 {
        let Self { orders, switches, times, late_rates, .. } = self;
        let (len, mut work) = (orders.len(), 0);
        let all_rates = late_rates[len] + self.drag;
        for j in i + 1..len {
            let link = self.after(i)[orders[j] as usize];
            let opened = link - switches[i] - switches[j];
            if opened > tolerance {
                continue;
            }
            let (gained, rate) =
                (times[i] + link - times[j] - switches[j], late_rates[j] - late_rates[i]);
            let (base, onward) = (gained - times[i] - switches[i], self.after(j));
            let end = if j - i > reach { len.min(j + reach) } else { len };
            for first in (j + 1..=end).step_by(LANES) {
                let (into, own) = (lanes(into, first), lanes(switches, first));
                let (time, rates) = (lanes(times, first), lanes(late_rates, first));
                let mut out = [0.0; LANES];
                if self.usual_changeover > 0.0 {
                    out.iter_mut()
                        .zip(&orders[first..])
                        .for_each(|(out, &order)| *out = onward[order as usize]);
                }
                let (mut hopeful, mut floors) = (0u32, [0.0; LANES]);
                for lane in 0..LANES {
                    let added = opened + into[lane] + out[lane] - own[lane];
                    floors[lane] =
                        gained * (rates[lane] - late_rates[j]) + added * (all_rates - rates[lane]);
                    let floor = floors[lane] + (base + time[lane] + into[lane]) * rate;
                    hopeful |=
                        (u32::from(floor < best.change) & u32::from(added <= tolerance)) << lane;
                }
                hopeful &= (2 << (end - first).min(LANES)) - 1;
                work += 3 + 4 * u64::from(hopeful.count_ones());
                while hopeful != 0 {
                    let lane = hopeful.trailing_zeros() as usize;
                    hopeful &= hopeful - 1;
                    let delayed = self.shifted(i, j, base + time[lane] + into[lane]);
                    if floors[lane] + delayed < best.change {
                        let (k, added) =
                            (first + lane, opened + into[lane] + out[lane] - own[lane]);
                        let rest = self.shifted(j, k, gained) + self.shifted(k, len, added);
                        let change = delayed + rest + self.drag * added;
                        if change < best.change {
                            *best = Move { change, cuts: [i, j, k], is_swap: false, added };
                        }
                    }
                }
            }
        }
        work + (len - i) as u64 / 2
    }

    /// Looks at the swaps of the order at `i` with a later one, where there are no changeovers.
    #[inline(always)]
    fn swaps(&self, i: usize, best: &mut Move) -> u64 {
        let Self { orders, times, late_rates, spent, .. } = self;
        let cost = |at: usize, finish: f32| {
            let [_, due, rate] = self.jobs[orders[at] as usize];
            rate * (finish - due).max(0.0) - (spent[at + 1] - spent[at])
        };
        for j in i + 2..orders.len() {
            let duration = times[j + 1] - times[j];
            let shift = duration - (times[i + 1] - times[i]);
            let ends = cost(i, times[j + 1]) + cost(j, times[i] + duration);
            if ends + shift * (late_rates[j] - late_rates[i + 1]) < best.change {
                let change = ends + self.shifted(i + 1, j, shift);
                if change < best.change {
                    *best = Move { change, cuts: [i, j, j + 1], is_swap: true, added: 0.0 };
                }
            }
        }
        (orders.len() - i) as u64
    }
}

#[inline(always)]
fn lanes(all: &[f32], first: usize) -> &[f32; LANES] {
    all[first..].first_chunk().expect("room for a last group")
}

/// The best move from a few cuts, or from as many as it takes to find one.
#[multiversion(targets("x86_64+avx2"))]
fn find(sequence: &mut Sequence, random: &mut fastrand::Rng) -> Option<Move> {
    let (len, usual) = (sequence.orders.len(), sequence.usual_changeover);
    let mut best = Move { change: -1e-6 * sequence.stake(), ..Move::default() };
    // Now and then it looks further, or the tolerance could never learn to rise.
    let tolerance = sequence.tolerance + usual * if random.u8(..16) == 0 { 1.2 } else { 0.12 };
    let (first, mut into) = (random.usize(..len), vec![0.0; len + 1 + LANES]);
    for (count, i) in (first..len).chain(0..first).enumerate() {
        if count >= 8 && best.cuts[2] > 0 {
            break;
        }
        sequence.work += if usual > 0.0 {
            let order = sequence.orders[i] as usize;
            (i + 1..=len).for_each(|cut| into[cut] = sequence.after(cut)[order]);
            sequence.exchanges(i, (16, tolerance), &into, &mut best)
        } else {
            sequence.swaps(i, &mut best) + sequence.exchanges(i, (1, 0.0), &into, &mut best)
        };
    }
    (best.cuts[2] > 0).then_some(best)
}
