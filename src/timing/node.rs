//! A step, or a join: a node that takes no machine and no time.

use std::ops::Range;

use smallvec::SmallVec;

use crate::time::Tick;

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Node {
    /// The least of its modes'.
    pub duration: Tick,
    pub setup: Tick,
    pub release: Tick,
    pub wait: Tick,
    /// Its only predecessor; the number of nodes if it has none, and `NONE` if it has several.
    pub sole: u32,
    /// Its place in the instance's `dues`, if it ends an order.
    pub due: u32,
    pub family: u32,
    /// Empty for a join.
    pub modes: Range<u32>,
    /// The places of its machine and its members in a list of all teams.
    pub team: Range<u32>,
    pub job: u32,
    pub row: u32,
    /// Most steps have none of these, and are timed the quicker for it.
    pub terms: Option<Box<Terms>>,
}

#[derive(Clone, Default)]
pub struct Terms {
    pub pin: Option<Tick>,
    /// The slot that it has to be made on.
    pub machine: Option<u32>,
    pub hold: Option<Hold>,
    /// It comes before all else on its team, and needs no changeover.
    pub is_running: bool,
    /// It may go before frozen work even if that delays it.
    pub has_way: bool,
    /// The predecessors that send a share ahead, and the lots that are on their way already.
    pub senders: Vec<(u32, f64)>,
    pub lots: Vec<Lot>,
    /// For a join that stands for running work, when that sends its share on.
    pub sent: Option<Tick>,
    pub uses: Vec<(u32, i64)>,
    pub size: i64,
    pub recipe: u32,
}

/// A frozen step's place on its machine.
#[derive(Clone, Copy)]
pub struct Hold {
    /// How many frozen steps come before it.
    pub turn: u16,
    /// Other work may go first only if it still starts by then.
    pub by: Tick,
}

/// The times of a step.
#[derive(Clone, Copy, Default)]
pub struct Run {
    /// When it takes its team, and when its setters may go.
    pub begin: Tick,
    pub set_up: Tick,
    /// When its first share is made.
    pub sent: Tick,
    pub finish: Tick,
    pub changeover: Tick,
    /// By how much it breaks its pin or its hold.
    pub miss: Tick,
    pub mode: u32,
    /// Whether it is part of a load that another step leads.
    pub joins: bool,
}

impl Run {
    pub fn of_join(node: &Node, ready: Tick) -> Self {
        let sent = node.terms.as_ref().and_then(|terms| terms.sent).unwrap_or(ready);
        Self { begin: sent, set_up: sent, sent, finish: ready, mode: NONE, ..Self::default() }
    }
}

/// When a node's first share and its whole lot have been made and have waited.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub sent: Tick,
    pub done: Tick,
}

/// A lot of which a `share` has come ahead. The rest is there once it is `done`.
#[derive(Clone, Copy)]
pub struct Lot {
    pub share: f64,
    pub done: Tick,
}

/// What a node waits for.
#[derive(Clone, Default)]
pub struct Gate {
    pub ready: Tick,
    pub lots: SmallVec<[Lot; 1]>,
}

impl Gate {
    #[inline(always)]
    pub fn at(ready: Tick) -> Self {
        Self { ready, lots: SmallVec::new() }
    }

    /// When all lots are there.
    pub fn whole(&self) -> Tick {
        self.lots.iter().map(|lot| lot.done).fold(self.ready, Tick::max)
    }
}

impl Node {
    #[inline(always)]
    pub fn team(&self) -> Range<usize> {
        self.team.start as usize..self.team.end as usize
    }

    #[inline(always)]
    pub fn is_join(&self) -> bool {
        self.modes.is_empty()
    }

    #[inline(always)]
    pub fn pin(&self) -> Option<Tick> {
        self.terms.as_ref()?.pin
    }

    #[inline(always)]
    pub fn machine(&self) -> Option<u32> {
        self.terms.as_ref()?.machine
    }

    #[inline(always)]
    pub fn is_running(&self) -> bool {
        self.terms.as_ref().is_some_and(|terms| terms.is_running)
    }

    /// Whether a plan can break a rule by where it puts this step.
    pub fn is_fixed(&self) -> bool {
        self.pin().is_some() || self.machine().is_some()
    }

    #[inline(always)]
    pub fn uses(&self) -> &[(u32, i64)] {
        self.terms.as_ref().map_or(&[], |terms| &terms.uses)
    }

    /// `before` are its predecessors.
    #[inline(always)]
    pub fn gate(&self, before: &[u32], mark: impl Fn(u32) -> Mark) -> Gate {
        let mut gate = Gate::at(self.release);
        let senders = self.terms.as_ref().map_or(&[][..], |terms| {
            gate.lots.extend(terms.lots.iter().copied());
            &terms.senders
        });
        for &other in before {
            let Mark { sent, done } = mark(other);
            let sender = senders.iter().find(|sender| sender.0 == other).filter(|_| sent < done);
            gate.ready = gate.ready.max(if sender.is_some() { sent } else { done });
            gate.lots.extend(sender.map(|&(_, share)| Lot { share, done }));
        }
        gate
    }

    #[inline(always)]
    pub fn mark(&self, run: &Run) -> Mark {
        Mark { sent: run.sent + self.wait, done: run.finish + self.wait }
    }
}
