//! A stable radix sort for slices that fit in cache.

use multiversion::multiversion;

/// Sorts `items` by `key`, keeping the order of equal keys. O(n) for all but clustered keys.
///
/// Counting passes cover the leading bits in which the keys differ, a few more than it takes to
/// tell n items apart. The rare runs that still tie are sorted again by their remaining bits.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
pub fn by_key<T: Copy, K: Fn(&T) -> i64 + Copy>(items: &mut [T], key: K) {
    if items.len() < 48 {
        return items.sort_by_key(key);
    }
    if items.is_sorted_by_key(key) {
        return;
    }
    if items.is_sorted_by(|a, b| key(a) > key(b)) {
        return items.reverse();
    }
    let (mut min, mut max) = (i64::MAX, i64::MIN);
    for item in &*items {
        (min, max) = (min.min(key(item)), max.max(key(item)));
    }
    let offset = move |item: &T| key(item).wrapping_sub(min) as u64;
    let bits = max.abs_diff(min).ilog2() + 1;
    let size = items.len().ilog2();
    let widest = size.clamp(6, 11);
    let passes = bits.min(size + 3).div_ceil(widest);
    let width = bits.div_ceil(passes).min(widest);
    let unsorted = bits.saturating_sub(passes * width);

    let mut spare = items.to_vec();
    let mut counts = vec![0u32; 1 << width];
    let (mut from, mut to) = (&mut *items, &mut spare[..]);
    if passes % 2 == 1 {
        (from, to) = (to, from);
    }
    for pass in 0..passes {
        let shift = unsorted + pass * width;
        let digit = |item: &T| (offset(item) >> shift) as usize & ((1 << width) - 1);
        counts.fill(0);
        count(from, digit, &mut counts);
        place(from, digit, |&item| item, &mut counts, to);
        (from, to) = (to, from);
    }
    if unsorted > 0 {
        let runs = items.chunk_by_mut(|a, b| offset(a) >> unsorted == offset(b) >> unsorted);
        runs.filter(|run| run.len() > 1).for_each(|run| by_key(run, key));
    }
}

/// Items are read this many at a time, ahead of the stores that depend on them. Processors that
/// let no load pass an unresolved store, as is usual in the cloud, then stall once for each group.
pub const GROUP: usize = 8;

/// Sets `starts[digit]` to the number of items with a lesser digit. It must hold zeros.
#[inline(always)]
pub fn count<T>(items: &[T], digit: impl Fn(&T) -> usize, starts: &mut [u32]) {
    let (groups, rest) = items.as_chunks::<GROUP>();
    for group in groups {
        let digits: [_; GROUP] = std::array::from_fn(
            #[inline(always)]
            |at| digit(&group[at]),
        );
        digits.into_iter().for_each(|digit| starts[digit] += 1);
    }
    rest.iter().for_each(|item| starts[digit(item)] += 1);
    let mut sum = 0;
    for start in starts {
        (*start, sum) = (sum, sum + *start);
    }
}

/// Puts `make(item)`, for each item in turn, at the `next` place for the item's digit.
#[inline(always)]
pub fn place<T, U>(
    items: &[T],
    digit: impl Fn(&T) -> usize,
    make: impl Fn(&T) -> U,
    next: &mut [u32],
    out: &mut [U],
) {
    let mut claim = |digit: usize| {
        next[digit] += 1;
        next[digit] as usize - 1
    };
    let (groups, rest) = items.as_chunks::<GROUP>();
    for group in groups {
        let mut places: [_; GROUP] = std::array::from_fn(
            #[inline(always)]
            |at| digit(&group[at]),
        );
        places.iter_mut().for_each(|place| *place = claim(*place));
        places.into_iter().zip(group).for_each(|(place, item)| out[place] = make(item));
    }
    rest.iter().for_each(|item| out[claim(digit(item))] = make(item));
}
