//! A stable radix sort for slices that fit in cache.

/// Sorts `items` by `key`, keeping the order of equal keys. O(n) for all but clustered keys.
///
/// Counting passes cover the leading bits in which the keys differ, a few more than it takes to
/// tell n items apart. The rare runs that still tie are sorted again by their remaining bits.
pub fn by_key<T: Copy>(items: &mut [T], key: impl Fn(&T) -> i64 + Copy) {
    if items.len() < 48 {
        return items.sort_by_key(key);
    }
    if items.is_sorted_by_key(key) {
        return;
    }
    let (min, max) =
        items.iter().map(key).fold((i64::MAX, i64::MIN), |(a, b), k| (a.min(k), b.max(k)));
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
        from.iter().for_each(|item| counts[digit(item)] += 1);
        counts_to_starts(&mut counts);
        for item in from.iter() {
            let next = &mut counts[digit(item)];
            to[*next as usize] = *item;
            *next += 1;
        }
        (from, to) = (to, from);
    }
    if unsorted > 0 {
        let runs = items.chunk_by_mut(|a, b| offset(a) >> unsorted == offset(b) >> unsorted);
        runs.filter(|run| run.len() > 1).for_each(|run| by_key(run, key));
    }
}

/// Replaces each count by the sum of those before it.
pub fn counts_to_starts(counts: &mut [u32]) {
    let mut sum = 0;
    for count in counts {
        (*count, sum) = (sum, sum + *count);
    }
}
