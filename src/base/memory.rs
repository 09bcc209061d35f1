//! Large buffers.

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
