//! One class's most rewarding sequence, as a longest path over time and families.
//!
//! An order's reward is its dual less its cost. A path may make an order twice, so it earns at least
//! as much as any true sequence. Some best true sequence obeys three rules, and paths must too:
//!
//! - Each order has a reward above 0, or else it could be left out.
//! - Within a family, an order waits only for its release.
//! - Two neighbours of one family cost less than they would the other way round, or as much and are
//!   in deadline order. That keeps a path from circling within a family to dodge changeovers.

use super::relaxation::{Relaxation, Task};

/// The paths that are kept for each cell and family. The last stands for all others too.
const KEPT: usize = 6;
const NONE: i64 = i64::MIN / 2;

/// A reward, above 16 bits for the task that the path ends with.
type Label = i64;

#[derive(Clone, Copy)]
struct Cell {
    /// The best paths that end here and in this family, falling.
    ending: [Label; KEPT],
    /// The best that ends by then, and the best after which the machine has changed to this family.
    ended: i64,
    entered: i64,
}

/// A task that has a reward above 0 for finishes up to `last`.
#[derive(Clone, Copy)]
struct Offer {
    task: Task,
    place: u16,
    dual: i64,
    last: usize,
}

/// Where a path was before an order.
enum Source {
    Entered,
    Ended,
    Label(Label),
}

/// The tables of one search, which the next one uses again.
#[derive(Default)]
pub struct Paths {
    /// Family by family, and then by cell.
    cells: Vec<Cell>,
    /// The most that any order starting there can build on.
    most: Vec<i64>,
    width: usize,
    offers: Vec<Offer>,
    pub steps: u64,
}

impl Paths {
    /// The greatest reward. It visits the orders of that path.
    pub fn longest(&mut self, class: &Relaxation, duals: &[i64], visit: impl FnMut(usize)) -> i64 {
        let offer = |(place, &task): (u16, &Task)| {
            let dual = duals[task.order as usize];
            let gains =
                |&elapsed: &i64| task.rate.saturating_mul((elapsed - task.deadline).max(0)) < dual;
            let last = class.elapsed[..=task.latest].partition_point(gains).saturating_sub(1);
            Offer { task, place, dual, last }
        };
        self.offers = (0..).zip(&class.tasks).map(offer).collect();
        let first = |offer: &Offer| offer.task.release + offer.task.duration;
        let mut coming: Vec<_> =
            self.offers.iter().filter(|offer| first(offer) <= offer.last).copied().collect();
        coming.sort_unstable_by_key(|offer| std::cmp::Reverse(first(offer)));
        let families = class.firsts.len();
        self.width = coming.iter().map(|offer| offer.last + 1).max().unwrap_or(1);
        let empty = Cell { ending: [NONE; KEPT], ended: NONE, entered: NONE };
        self.cells.resize(self.cells.len().max(families * self.width), empty);
        self.most.resize(self.cells.len(), NONE);
        let spans = coming.iter().map(|offer| offer.last - first(offer)).sum::<usize>();
        self.steps = (spans
            + self.width * class.changeovers.iter().map(|times| 3 + times.len() / 3).sum::<usize>())
            as u64;

        let mut active = vec![Vec::<Offer>::new(); families];
        // By cell: the two best paths that end by then in unlike families, and the family of the first.
        let mut leaders = Vec::with_capacity(self.width);
        for time in 0..self.width {
            while let Some(offer) = coming.pop_if(|offer| first(offer) == time) {
                active[offer.task.family].push(offer);
            }
            let mut leader = (NONE, NONE, 0);
            for (family, offers) in active.iter_mut().enumerate() {
                let at = family * self.width + time;
                let before = if time > 0 { self.cells[at - 1] } else { empty };
                let ending = self.ending(class, offers, time, before.ended.min(before.entered));
                let ended = before.ended.max(reward(ending[0]));
                self.cells[at] = Cell { ending, ended, entered: NONE };
                leader = if ended > leader.0 {
                    (ended, leader.0, family)
                } else {
                    (leader.0, leader.1.max(ended), leader.2)
                };
            }
            leaders.push(leader);
            for family in 0..families {
                let fresh = if time >= class.firsts[family] { 0 } else { NONE };
                let changed = match class.changeovers[family][..] {
                    [all] => time.checked_sub(all).map_or(NONE, |left| match leaders[left] {
                        (_, second, own) if own == family => second,
                        (best, ..) => best,
                    }),
                    _ => self
                        .changes(class, family, time)
                        .map(|change| change.0)
                        .fold(NONE, i64::max),
                };
                let at = family * self.width + time;
                self.cells[at].entered = fresh.max(changed);
                self.most[at] = self.cells[at].entered.max(reward(self.cells[at].ending[0]));
            }
        }
        let (best, _, family) = leaders[self.width - 1];
        if best > 0 {
            self.trace(class, family, visit);
        }
        best.max(0)
    }

    /// The best paths that end at `time` with one of a family's `offers`, and earn over `floor`.
    #[inline(always)]
    fn ending(
        &self,
        class: &Relaxation,
        offers: &mut Vec<Offer>,
        time: usize,
        floor: i64,
    ) -> [Label; KEPT] {
        let (mut ending, mut floor, mut has_spent) = ([NONE; KEPT], floor.max(0), false);
        for offer in offers.iter() {
            let (task, start) = (&offer.task, time - offer.task.duration);
            let own = offer.dual - class.cost(task, time);
            has_spent |= offer.last == time;
            if self.most[task.family * self.width + start] + own <= floor && start != task.release {
                continue;
            }
            let earned = self.before(class, offer, start).0 + own;
            if earned > floor {
                let mut label = earned << 16 | Label::from(offer.place);
                for kept in &mut ending {
                    (*kept, label) = (label.max(*kept), label.min(*kept));
                }
                floor = floor.max(reward(ending[KEPT - 1]));
            }
        }
        if has_spent {
            offers.retain(|offer| offer.last > time);
        }
        ending
    }

    /// The best path after which `offer` may start then.
    #[inline(always)]
    fn before(&self, class: &Relaxation, offer: &Offer, start: usize) -> (i64, Source) {
        let cell = &self.cells[offer.task.family * self.width + start];
        if start == offer.task.release && cell.ended > cell.entered {
            return (cell.ended, Source::Ended);
        }
        let better =
            cell.ending.iter().enumerate().take_while(|entry| reward(*entry.1) > cell.entered);
        for (at, &label) in better {
            if at == KEPT - 1
                || may_follow(class, &self.offers[label as u16 as usize], offer, start)
            {
                return (reward(label), Source::Label(label));
            }
        }
        (cell.entered, Source::Entered)
    }

    /// From each other family: the best path that can have changed to this one by `time`, and its end.
    #[inline(always)]
    fn changes(
        &self,
        class: &Relaxation,
        family: usize,
        time: usize,
    ) -> impl Iterator<Item = (i64, usize, usize)> {
        let times = class.changeovers[family].iter().cycle().take(class.firsts.len());
        times
            .enumerate()
            .filter(move |&(before, &duration)| before != family && duration <= time)
            .map(move |(before, &duration)| {
                (self.cells[before * self.width + time - duration].ended, before, time - duration)
            })
    }

    /// Walks back from the best path that ends in `family`.
    fn trace(&self, class: &Relaxation, mut family: usize, mut visit: impl FnMut(usize)) {
        let (mut time, mut source) = (self.width - 1, Source::Ended);
        loop {
            let cells = &self.cells[family * self.width..][..=time];
            source = match source {
                Source::Entered if cells[time].entered == 0 => return,
                Source::Entered => {
                    (_, family, time) =
                        self.changes(class, family, time).max().expect("it came from somewhere");
                    Source::Ended
                }
                Source::Ended => {
                    time = cells.partition_point(|cell| cell.ended < cells[time].ended);
                    Source::Label(cells[time].ending[0])
                }
                Source::Label(label) => {
                    let offer = &self.offers[label as u16 as usize];
                    visit(offer.task.order.into());
                    time -= offer.task.duration;
                    self.before(class, offer, time).1
                }
            };
        }
    }
}

#[inline(always)]
fn reward(label: Label) -> i64 {
    if label == NONE { NONE } else { label >> 16 }
}

/// Whether `next` may start as `last`, of the same family, is done at `time`.
#[inline(always)]
fn may_follow(class: &Relaxation, last: &Offer, next: &Offer, time: usize) -> bool {
    let (start, end) = (time - last.task.duration, time + next.task.duration);
    if start < next.task.release || end > last.last {
        return true;
    }
    let as_is = class.cost(&last.task, time) + class.cost(&next.task, end);
    let swapped = class.cost(&next.task, start + next.task.duration) + class.cost(&last.task, end);
    (as_is, last.place) < (swapped, next.place)
}

#[cfg(test)]
mod tests {
    use super::super::relaxation::Money;
    use super::*;
    use crate::solve::testing::{Book, Order};

    /// The orders of the longest path at those duals, and its reward.
    fn longest(book: &Book, duals: &[i128]) -> (Vec<usize>, i128) {
        let instance = book.instance();
        let money = Money::new(&instance, 1000);
        let class = Relaxation::new(&instance, &instance.classes[0], (1, false), money);
        let (duals, mut path): (Vec<_>, _) =
            (duals.iter().map(|&dual| money.units(dual)).collect(), Vec::new());
        let reward = Paths::default().longest(&class, &duals, |order| path.insert(0, order));
        (path, money.cost(reward))
    }

    #[test]
    fn neighbours_go_by_deadline_unless_a_release_or_a_penalty_says_otherwise() {
        let path = |a, b| longest(&Book::plain(vec![a, b, Order::new(1, 9, 0)], 1), &[9, 9]);
        let (early, late) = (Order::new(20, 1, 2), Order::new(21, 1, 3));
        assert_eq!(path(late, early), (vec![1, 0], 18));
        assert_eq!(path(Order::new(21, 1, 2), early.released(1)), (vec![0, 1], 18));
        assert_eq!(
            path(Order::new(20, 1, 0).paying(1), Order::new(21, 1, 1).paying(5)),
            (vec![1, 0], 16)
        );
    }

    #[test]
    fn an_order_is_not_offered_once_it_costs_its_dual() {
        let orders = vec![Order::new(20, 1, 1).paying(3), Order::new(22, 1, 9)];
        let (book, mut paths) = (Book::plain(orders, 1), Paths::default());
        let instance = book.instance();
        let money = Money::new(&instance, 1000);
        let class = Relaxation::new(&instance, &instance.classes[0], (1, false), money);
        let lasts = [3, 4].map(|dual| {
            paths.longest(&class, &[money.units(dual), 0], |_| {});
            paths.offers.iter().find(|offer| offer.task.order == 0).map(|offer| offer.last)
        });
        assert_eq!(lasts, [Some(1), Some(2)]);
    }

    #[test]
    fn a_pair_stands_if_the_second_was_not_yet_released_to_come_first() {
        let orders = vec![Order::new(20, 1, 3).released(1), Order::new(21, 2, 3)];
        assert_eq!(longest(&Book::plain(orders, 1), &[9, 9]), (vec![1, 0], 18));
    }

    #[test]
    fn an_order_of_no_reward_still_serves_as_a_short_cut() {
        let orders = (0..3).map(|at| Order::new(20 + at, 1, at + 1).of_family(at as usize));
        let mut book = Book::plain(orders.collect(), 1).switching(9);
        (book.changeovers[0][1], book.changeovers[1][2]) = (0, 0);
        assert_eq!(longest(&book, &[9, 0, 9]), (vec![0, 2], 18));
    }
}
