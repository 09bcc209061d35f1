//! The first network of an instance: every state that its [`Ways`] reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::network::{Edge, Network};
use super::scale::Scale;
use super::ways::Ways;
use crate::Cutoff;
use crate::solve::driver::Reason;

/// It fills in the scale's moments, and takes up to `most` edges. No order costs as much as any
/// `duals` rule out.
pub fn lay_out(
    scale: &mut Scale,
    duals: &[(i128, i128)],
    most: usize,
    cutoff: &Cutoff,
) -> Result<Network, Reason> {
    let instance = scale.instance;
    // A state has a label from when it is first reached, and a number once it is laid out.
    let (mut network, mut numbers) = (Network::new(), Vec::new());
    for (at, class) in instance.classes.iter().enumerate() {
        let ways = Ways::new(instance, class)
            .ok_or("an order takes no time, which would close a circle")?;
        let (mut labels, mut queue) = (HashMap::default(), BinaryHeap::new());
        network.roots.push(numbers.len() as u32);
        queue.push(Reverse((ways.root(), numbers.len())));
        numbers.push(0);
        while let Some(Reverse((state, label))) = queue.pop() {
            cutoff.check_at(network.vertices()).map_err(|_| "time ran out")?;
            numbers[label] = network.vertices() as u32;
            ways.visit(state, |order, cost, next| {
                if duals.get(order as usize).is_some_and(|dual| cost >= dual.1) {
                    return;
                }
                let to = *labels.entry(next).or_insert_with(|| {
                    queue.push(Reverse((next, numbers.len())));
                    numbers.push(0);
                    numbers.len() as u32 - 1
                });
                network.edges.push(Edge { cost: scale.scaled(cost), to, order });
            });
            if scale.moments.last() != Some(&(at, state.0)) {
                scale.moments.push((at, state.0));
            }
            network.close_vertex(scale.moments.len() as u32 - 1);
            (network.edges.len() + 2 * queue.len() <= most)
                .then_some(())
                .ok_or("the orders can start at too many different times")?;
        }
    }
    network.renumber(|label| numbers[label]);
    Ok(network)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Book, Order, unlimited};

    /// Each order's finishes in the first network.
    fn finishes(book: &Book) -> Vec<Vec<i64>> {
        finishes_within(book, &[])
    }

    fn finishes_within(book: &Book, duals: &[(i128, i128)]) -> Vec<Vec<i64>> {
        let instance = book.instance();
        let mut scale = Scale::new(&instance, 100);
        let network = lay_out(&mut scale, duals, 1000, &unlimited()).unwrap();
        let of = |order| {
            let edges = network.edges.iter().filter(|edge| edge.order == order);
            let all = edges.map(|edge| scale.moments[network.visit(edge).moment as usize].1);
            all.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        };
        (0..book.orders.len() as u8).map(of).collect()
    }

    #[test]
    fn plain_orders_go_by_deadline() {
        let book = Book::plain(vec![Order::new(5, 2, 9), Order::new(6, 3, 4)], 2);
        assert_eq!(finishes(&book), [vec![2, 5], vec![3]]);
    }

    #[test]
    fn no_order_starts_once_a_like_machine_must_be_idle() {
        let book = Book::plain(vec![Order::new(5, 1, 99).released(1); 5], 2);
        assert_eq!(finishes(&book)[0], [2, 3, 4]);
    }

    #[test]
    fn the_same_holds_with_changeovers() {
        let orders = (0..2).map(|family| Order::new(5, 1, 99).of_family(family));
        assert_eq!(finishes(&Book::plain(orders.collect(), 2).switching(1))[0], [1, 3]);
    }

    #[test]
    fn neighbours_of_one_family_go_by_deadline_unless_that_costs_more() {
        let book = |first: Order| {
            let orders = vec![first, Order::new(5, 3, 8), Order::new(5, 1, 1).of_family(1)];
            Book::plain(orders, 1).switching(9)
        };
        assert_eq!(finishes(&book(Order::new(5, 2, 7)))[..2], [vec![2], vec![3, 5]]);
        assert_eq!(finishes(&book(Order::new(5, 2, 7).released(1)))[0], [3, 5]);
    }

    #[test]
    fn no_order_costs_what_the_duals_rule_out() {
        let book = Book::plain(vec![Order::new(99, 1, 1).paying(1).released(1); 4], 1);
        assert_eq!(finishes(&book)[0], [2, 3, 4, 5]);
        assert_eq!(finishes_within(&book, &[(0, 3)])[0], [2, 3]);
    }
}
