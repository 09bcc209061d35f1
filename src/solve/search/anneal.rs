//! Simulated annealing of one piece.

use std::sync::LazyLock;

use super::piece::{Board, Piece, Stretch, Task};
use super::rebuild::Scratch;
use crate::Cutoff;
use crate::solve::bounds::Prices;
use crate::solve::instance::Instance;

/// The temperature falls in this many steps.
const STEPS: u64 = 64;
/// Where it ends. Temperatures are in [`stake`]s, so they suit any unit of money and time.
const COLDEST: f64 = 0.005;

/// No one setting suits all books, so each piece draws its own from these.
struct Recipe {
    /// The range of the first temperature.
    heat: (f64, f64),
    /// The mean share of the work that goes to ruin and recreate.
    rebuilding: f64,
}

const WHOLE_VALUES: Recipe = Recipe { heat: (0.02, 0.25), rebuilding: 0.25 };
const PENALTIES: Recipe = Recipe { heat: (0.012, 0.3), rebuilding: 0.25 };
const CHANGEOVERS: Recipe = Recipe { heat: (0.06, 0.8), rebuilding: 0.6 };

/// Equally likely draws of how much a change may cost, in temperatures.
static EXCESSES: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|at| -((at as f64 + 0.5) / 256.0).ln()));

/// What annealing needs besides the piece.
#[derive(Clone, Copy)]
pub struct Forge<'a> {
    pub instance: &'a Instance,
    pub prices: Option<&'a Prices>,
    pub cutoff: &'a Cutoff<'a>,
    /// Whether a plan may change without losing less.
    pub may_drift: bool,
    /// Rising rows. If there are any, a sweep works only on the pieces that hold one.
    pub focus: &'a [u32],
}

impl Forge<'_> {
    /// The exact cost of a piece, or `None` if it breaks a guard or holds a lost order.
    pub fn cost(&self, stretches: &[Stretch], pool: &[u32]) -> Option<i128> {
        let instance = self.instance;
        let mut cost = pool.iter().map(|&row| instance.jobs[row as usize].value).sum();
        for stretch in stretches {
            let (bank, mut state) = (instance.bank(stretch.machine), stretch.state);
            for &row in &stretch.rows {
                let (next, own) = instance.step(bank, state, row)?;
                (state, cost) = (next, cost + own);
            }
            let is_met = |(row, latest)| instance.finish(bank, state, row) <= latest;
            stretch.guard.is_none_or(is_met).then_some(())?;
        }
        Some(cost)
    }

    /// Improves a piece in about `work` steps, or leaves it as it is. Returns the steps taken.
    pub fn anneal(
        &self,
        stretches: &mut Vec<Stretch>,
        pool: &mut Vec<u32>,
        work: u64,
        random: &mut fastrand::Rng,
    ) -> u64 {
        let instance = self.instance;
        let rows = || stretches.iter().flat_map(|stretch| &stretch.rows).chain(&*pool);
        let value = |row: u32| instance.jobs[row as usize].value;
        // A late `must` order need only outweigh the others here.
        let others = rows().map(|&row| value(row)).filter(|&value| value < instance.forfeit);
        let forfeit = 2.0 * others.sum::<i128>() as f64 + 1.0;
        let value = |row| (value(row) as f64).min(forfeit);
        let (piece, lines) = Piece::new(instance, stretches, pool, value);
        let placed = piece.rows.len() - pool.len();
        let waiting = (placed as u16..piece.rows.len() as u16).collect();
        let mut board = Board {
            piece: &piece,
            lines,
            pool: waiting,
            random: random.fork(),
            work: 0,
            tolerance: 0.0,
        };
        let Some(best) = self.cool(&mut board, work) else { return board.work };

        let mut changed = stretches.clone();
        let mut is_left = vec![true; piece.rows.len()];
        for (stretch, orders) in changed.iter_mut().zip(best) {
            orders.iter().for_each(|&order| is_left[order as usize] = false);
            stretch.rows = orders.iter().map(|&order| piece.rows[order as usize]).collect();
        }
        let left: Vec<_> =
            piece.rows.iter().zip(is_left).filter(|&(_, left)| left).map(|(&row, _)| row).collect();
        if let Some((new, old)) = self.cost(&changed, &left).zip(self.cost(stretches, pool))
            && new < old + i128::from(self.may_drift)
        {
            (*stretches, *pool) = (changed, left);
        }
        board.work
    }

    /// The orders of each line in the best state that was met, unless the first was best.
    fn cool(&self, board: &mut Board, work: u64) -> Option<Vec<Vec<u16>>> {
        let piece = board.piece;
        let tasks = &piece.tracks.first()?.tasks;
        let loss = |board: &Board| {
            let left = board.pool.iter().map(|&at| tasks[at as usize].value);
            left.sum::<f64>() + board.lines.iter().map(|line| line.cost()).sum::<f64>()
        };
        let stake = stake(board)?;
        let Recipe { heat: (low, high), rebuilding } = match piece.has_penalties {
            _ if piece.has_changeovers() => CHANGEOVERS,
            true => PENALTIES,
            false => WHOLE_VALUES,
        };
        let hottest = stake * low * (high / low).powf(board.random.f64());
        let cooling = (stake * COLDEST / hottest).powf(1.0 / STEPS as f64);
        let rebuilding = 2.0 * rebuilding * board.random.f64();
        let (mut least, mut best) = (loss(board), None);
        let (mut scratch, mut spare, mut rebuilt) = (Scratch::default(), Default::default(), 0);
        let (mut temperature, excesses) = (hottest, &*EXCESSES);
        for step in 1..=STEPS {
            while board.work < work * step / STEPS {
                let bar = temperature * excesses[board.random.u8(..) as usize];
                let change = if (rebuilt as f64) < rebuilding.min(0.95) * board.work as f64 {
                    let before = board.work;
                    let change = board.rebuild(bar, &mut scratch);
                    board.work += 40;
                    rebuilt += board.work - before;
                    change
                } else {
                    board.nudge(bar, &mut spare)
                };
                if change.is_some_and(|change| change != 0.0) && loss(board) < least {
                    least = loss(board);
                    best = Some(board.lines.iter().map(|line| line.orders.clone()).collect());
                    if least <= 0.0 {
                        return best;
                    }
                }
            }
            if self.may_drift && loss(board) <= least {
                best = Some(board.lines.iter().map(|line| line.orders.clone()).collect());
            }
            if self.cutoff.check().is_err() {
                break;
            }
            temperature *= cooling;
        }
        best
    }
}

/// What a typical small change costs: an order's value, or its penalty for a usual duration.
fn stake(board: &Board) -> Option<f64> {
    let tasks = &board.piece.tracks[0].tasks;
    let usual = tasks.iter().map(|task| task.duration as f64).sum::<f64>() / tasks.len() as f64;
    let stake = |task: &Task| match task.rate {
        0.0 => task.value,
        rate => task.value.min(rate * usual.max(1.0)),
    };
    let mut stakes: Vec<_> = tasks.iter().map(stake).filter(|&stake| stake > 0.0).collect();
    let middle = stakes.len().checked_sub(1)? / 2;
    Some(*stakes.select_nth_unstable_by(middle, f64::total_cmp).1)
}
