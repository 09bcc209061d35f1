//! A stable sort for lists that are short or seldom sorted.
//!
//! Each call of the standard sort compiles a copy of it, and forty copies took a tenth of the build.

use std::cmp::Ordering;

pub trait LeanSort<T> {
    fn lean_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn lean_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.lean_sort_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> LeanSort<T> for [T] {
    fn lean_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let sources = sources(self.len(), &|a, b| compare(&self[a], &self[b]));
        follow(sources, &mut |a, b| self.swap(a, b));
    }
}

/// For each place, where its item is now.
#[inline(never)]
fn sources(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<_> = (0..len).collect();
    places.sort_by(|&a, &b| compare(a, b));
    places
}

#[inline(never)]
fn follow(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut at = first;
        loop {
            let source = std::mem::replace(&mut sources[at], at);
            if source == first {
                break;
            }
            swap(at, source);
            at = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..60 {
            let mut ours: Vec<_> = (0..len).map(|at| (random.u8(..9), at)).collect();
            let mut theirs = ours.clone();
            ours.lean_sort_by_key(|pair| pair.0);
            theirs.sort_by_key(|pair| pair.0);
            assert_eq!(ours, theirs);
        }
    }
}
