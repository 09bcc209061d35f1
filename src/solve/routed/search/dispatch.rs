//! Plays a rule at every queue: a machine that falls free takes the waiting step of the least key.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use crate::solve::routed::instance::Builder;
use crate::timing::{Mode, Pick};

/// The most queues that one step stands in.
const MOST_QUEUES: usize = 64;

/// The least comes first.
pub type Heap<T> = BinaryHeap<Reverse<T>>;

/// The steps that can be made in one class with one crew.
struct Queue {
    mode: Mode,
    /// By when they are ready, and then those that are, by key.
    coming: Heap<(i64, i64, u32)>,
    waiting: Heap<(i64, u32)>,
    /// The time and the key under which it stands in the agenda.
    entry: Option<(i64, i64)>,
}

struct Dispatcher<'a, 'b, K> {
    builder: &'b mut Builder<'a>,
    key: K,
    queues: Vec<Queue>,
    numbers: HashMap<(u32, u32), usize>,
    agenda: Heap<((i64, i64), usize)>,
}

/// Places the nodes that are left. `key` has a node and the time, and with `None` leaves that node
/// and its successors out.
pub fn dispatch(builder: &mut Builder, pick: Pick, key: impl Fn(u32, i64) -> Option<i64>) {
    builder.start();
    let (instance, queues, agenda) = (builder.instance, Vec::new(), Heap::new());
    let mut all = Dispatcher { builder, key, queues, numbers: HashMap::default(), agenda };
    let firsts = (0..instance.nodes.len() as u32).filter(|&node| all.builder.ready(node).is_some());
    all.admit(firsts.collect());
    while let Some(Reverse((entry, number))) = all.agenda.pop() {
        if all.queues[number].entry != Some(entry) {
            continue;
        }
        all.queues[number].entry = None;
        if let Some((now, node)) = all.next(number).filter(|next| next.0 == entry) {
            let queue = &mut all.queues[number];
            _ = queue.waiting.pop().is_some() || queue.coming.pop().is_some();
            if (all.key)(node, now.0).is_some() {
                all.builder.push(node, pick);
                all.admit(instance.after.of(node).to_vec());
            }
        }
        all.post(number);
    }
}

impl<K: Fn(u32, i64) -> Option<i64>> Dispatcher<'_, '_, K> {
    /// Queues those of `nodes` that can come next.
    fn admit(&mut self, mut nodes: Vec<u32>) {
        let instance = self.builder.instance;
        while let Some(node) = nodes.pop() {
            let Some(ready) = self.builder.ready(node) else { continue };
            let (own, timelines) = (instance.node(node), &self.builder.timelines);
            let stocked = timelines.stocked(&instance.plant, [own].into_iter());
            let ready = ready.max(stocked).max(own.pin().map_or(0, |pin| pin - own.setup));
            let Some(key) = (self.key)(node, ready) else { continue };
            if instance.node(node).is_join() {
                self.builder.push(node, Pick::USUAL);
                nodes.extend(instance.after.of(node));
            }
            for &mode in instance.modes(node).iter().take(MOST_QUEUES) {
                let number = *self.numbers.entry((mode.class, mode.crew)).or_insert_with(|| {
                    let (coming, waiting) = (Heap::new(), Heap::new());
                    self.queues.push(Queue { mode, coming, waiting, entry: None });
                    self.queues.len() - 1
                });
                let queue = &mut self.queues[number];
                queue.coming.push(Reverse((ready, key, node)));
                if queue.entry.is_none_or(|entry| (ready, key) < entry) {
                    self.post(number);
                }
            }
        }
    }

    fn post(&mut self, number: usize) {
        let entry = self.next(number).map(|next| next.0);
        if std::mem::replace(&mut self.queues[number].entry, entry) != entry {
            self.agenda.extend(entry.map(|entry| Reverse((entry, number))));
        }
    }

    /// When a queue can next be served, the key of its first node then, and that node.
    fn next(&mut self, number: usize) -> Option<((i64, i64), u32)> {
        let (Builder { instance, timelines, .. }, queue) =
            (&*self.builder, &mut self.queues[number]);
        let (plant, mode) = (&instance.plant, &queue.mode);
        let free = timelines.manned(plant, mode, timelines.first_free(plant.class(mode)), false);
        let free = plant.opening(mode.hours, free, 1);
        while let Some(&Reverse((ready, key, node))) = queue.coming.peek()
            && (ready <= free || self.builder.is_placed(node))
        {
            queue.coming.pop();
            queue.waiting.push(Reverse((key, node)));
        }
        while queue.waiting.peek().is_some_and(|first| self.builder.is_placed(first.0.1)) {
            queue.waiting.pop();
        }
        let coming = queue.coming.peek().map(|&Reverse((ready, key, node))| ((ready, key), node));
        queue.waiting.peek().map(|&Reverse((key, node))| ((free, key), node)).or(coming)
    }
}
