//! Limits far above real use, which keep a damaged or hostile file from exhausting memory.

use crate::error::reject;
use crate::{Error, Result};

pub const FILE_BYTES: u64 = 16 << 30;
pub const LINE_BYTES: usize = 1 << 20;
pub const COLUMNS: usize = 4096;
pub const UNPACKED_BYTES: u64 = 1 << 30;
pub const WORKBOOK_CELLS: u64 = 30_000_000;

pub fn too_large() -> Error {
    Error::Input(
        "the file unpacks to over 1 GB, the limit; save the orders as plain CSV".to_owned(),
    )
}

pub fn check_range(rows: u64, columns: u64) -> Result<()> {
    if columns > COLUMNS as u64 || rows.saturating_mul(columns) > WORKBOOK_CELLS {
        reject!(
            "the used range reaches {rows} rows by {columns} columns, over the limit of {COLUMNS} \
             columns or {WORKBOOK_CELLS} cells; delete stray cells, or save the orders as CSV"
        );
    }
    Ok(())
}
