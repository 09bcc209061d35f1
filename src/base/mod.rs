//! Errors, threads and memory. Nothing here knows about scheduling.

pub mod cutoff;
pub mod error;
pub mod lean_sort;
pub mod memory;
pub mod monitor;
pub mod threads;
