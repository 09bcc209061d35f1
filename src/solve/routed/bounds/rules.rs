//! The rules that cut the exact search short, each with its argument and the properties it needs.
//!
//! All of them also need that earlier is never worse, which [`crate::timing`] guarantees.

use crate::model::Aims;
use crate::solve::routed::instance::Instance;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Property {
    /// Taking a step out of a machine's sequence never delays another. Changeovers break it.
    NoMemory,
    /// Steps compete for machines and members alone. Scarce stock breaks it.
    OnlyTeamsAreShared,
    /// A machine makes one step at a time.
    OneAtATime,
    /// A step begins only after those before it have finished.
    WholeLots,
    /// No rule looks at which step came before another. Frozen work breaks it.
    NoTurns,
    /// What a list costs is a sum over its nodes. A toll for moves breaks it.
    Additive,
    /// An order that has lost all that it can costs nothing more, however late it is.
    LostIsFree,
    /// Work goes on in the hours of its team, and no setter is held.
    PlainWork,
}

impl Property {
    pub fn holds(self, instance: &Instance, aims: Aims) -> bool {
        let (plant, terms) =
            (&instance.plant, || instance.nodes.iter().filter_map(|node| node.terms.as_ref()));
        match self {
            Self::NoMemory => !instance.has_changeovers(),
            Self::OnlyTeamsAreShared => plant.supplies.is_empty(),
            Self::OneAtATime => !instance.has_ovens(),
            Self::WholeLots => {
                terms().all(|terms| terms.senders.is_empty() && terms.lots.is_empty())
            }
            Self::NoTurns => terms().all(|terms| terms.hold.is_none()),
            Self::Additive => instance.places.is_none(),
            Self::LostIsFree => aims.is_empty(),
            Self::PlainWork => plant.modes.iter().all(|mode| mode.is_simple),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// A front is dropped if an earlier one had the same nodes, was no dearer and left nothing later.
    /// Whatever completes it completes that one too, and no later. The nodes tell what is left in
    /// stock, and loads are placed whole, so neither adds to the state.
    Dominance,
    /// Let a choice finish first, at time C. Its *conflict set* has the choices that begin before C
    /// and share a class with it, or with any other in the set. Only those are tried. In a best
    /// completion, every step that begins before C is a choice now. If none is in the set, the first
    /// choice can move to the front and harm nobody. Otherwise the one that begins first there is
    /// the first on its whole team, and can be listed next.
    Conflict,
    /// A job that is sure to be lost is left to run last, where it delays nobody.
    LostJobs,
    /// Of slots that are alike, only the least idle is tried. In a list by time, all later steps
    /// begin no sooner than this one, so any two slots that are free by then can swap their futures.
    /// Slots to which a step is still tied are not alike.
    LikeSlots,
    /// The rest of a list costs no less than its [`super::Completion`].
    Completion,
}

impl Rule {
    pub const ALL: [Self; 5] =
        [Self::Dominance, Self::Conflict, Self::LostJobs, Self::LikeSlots, Self::Completion];

    pub fn needs(self) -> &'static [Property] {
        use Property::*;
        match self {
            Self::Dominance | Self::LikeSlots => &[Additive],
            Self::Conflict => {
                &[NoMemory, OnlyTeamsAreShared, OneAtATime, WholeLots, NoTurns, Additive]
            }
            Self::LostJobs => &[NoMemory, OnlyTeamsAreShared, LostIsFree, Additive],
            Self::Completion => &[OneAtATime, WholeLots, PlainWork],
        }
    }

    pub fn holds(self, instance: &Instance, aims: Aims) -> bool {
        self.needs().iter().all(|property| property.holds(instance, aims))
    }
}
