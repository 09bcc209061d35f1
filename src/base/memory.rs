//! Large buffers.

use crate::error::{Error, Result};

/// Fails unless `bytes` more can be had. An allocation that fails later would end the process.
pub fn ensure(bytes: usize) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let is_there = bytes < 16 << 20 || probe.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&probe);
    if is_there { Ok(()) } else { Err(Error::Memory(bytes)) }
}

/// A vector of zeros whose pages are untouched, so that the threads that fill it share the faults.
///
/// That holds for numbers and arrays of them, which `vec!` gets from the allocator as zeros.
pub fn zeroed<T: Clone + Default>(len: usize) -> Vec<T> {
    let mut items = vec![T::default(); len];
    prefer_huge_pages(&mut items);
    items
}

/// Asks for 2 MB pages, as NumPy does. `docs/benchmarks.md` has the gain.
#[cfg(target_os = "linux")]
pub fn prefer_huge_pages<T>(items: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    const ALIGNMENT: usize = 64 << 10;
    let bytes = size_of_val(items);
    if bytes >= 2 * HUGE_PAGE {
        let start = items.as_mut_ptr().cast::<u8>();
        let skip = start.align_offset(ALIGNMENT);
        let len = (bytes - skip) / ALIGNMENT * ALIGNMENT;
        // SAFETY: the range lies inside `items`, and this advice never changes what memory holds.
        unsafe { libc::madvise(start.add(skip).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_: &mut [T]) {}
