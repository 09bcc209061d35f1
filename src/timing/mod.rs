//! The one statement of when a step can run, for every search and for the floor.
//!
//! [`Plant::run`] times one step whose team is free, and [`Plant::latest_begin`] does so in reverse.
//! [`Timelines`] know when each machine and member is free, what is reserved on them, which loads
//! have room and what is left in stock.
//!
//! One property holds for every rule here, and proofs rest on it: *earlier is never worse*. If a
//! step is ready no later and its team is free no later, then it finishes no later.

mod choice;
mod hours;
mod node;
mod plant;
mod step;
mod timelines;

pub use crate::time::Tick;
pub use choice::Pick;
pub use hours::Hours;
pub use node::{Gate, Hold, Mark, NONE, Node, Run, Terms};
pub use plant::{Class, Crew, Mode, Plant, Reservation};
pub use step::Work;
pub use timelines::{Loading, Slot, Timelines};
