//! Files in and out.

pub mod read;
pub mod write;

use venus::{Error, LeanSort, Monitor, Result, columns, error, memory, model, plan, threads, time};
