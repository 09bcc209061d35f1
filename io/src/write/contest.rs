//! The contest's answer.

use std::io::{self, Write};

use crate::plan::Schedule;

/// The loss, then the order numbers from 1 in running sequence.
pub fn contest(schedule: &Schedule, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", schedule.loss)?;
    let mut digits = itoa::Buffer::new();
    for (at, row) in schedule.sequence().iter().enumerate() {
        out.write_all(if at > 0 { b" " } else { b"" })?;
        out.write_all(digits.format(row + 1).as_bytes())?;
    }
    writeln!(out)
}
