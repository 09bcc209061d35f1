//! Work shared among the cores.
//!
//! Threads live for one call. A pool would save some microseconds, but its threads do not
//! survive `fork`, and a child process that waits for them hangs.

use std::cell::Cell;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

/// Rows per task: enough to pay for a thread, few enough to stay in cache.
pub const CHUNK: usize = 1 << 16;

thread_local! {
    static BUSY: Cell<bool> = const { Cell::new(false) };
}

/// Marks this thread as a worker until it is dropped, which a panic also does.
struct Busy;

impl Busy {
    fn begin() -> Self {
        BUSY.set(true);
        Self
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY.set(false);
    }
}

/// The threads that [`map`] would use from here.
pub fn workers() -> usize {
    if BUSY.get() { 1 } else { count() }
}

/// The number of cores, capped by `VENUS_NUM_THREADS`.
pub fn count() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
    let cap = std::env::var("VENUS_NUM_THREADS").ok().and_then(|text| text.trim().parse().ok());
    cap.filter(|&cap| cap > 0).map_or(cores, |cap| cores.min(cap))
}

/// Splits `0..len` into ranges of `size`.
pub fn ranges(len: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..len).step_by(size).map(move |start| start..len.min(start + size))
}

/// Pairs each [`CHUNK`] of `items` with its rows.
pub fn chunks<T: Send>(
    items: &mut [T],
) -> impl ExactSizeIterator<Item = (Range<usize>, &mut [T])> + Send {
    ranges(items.len(), CHUNK).zip(items.chunks_mut(CHUNK))
}

/// Cuts `items` into consecutive pieces of the given lengths.
pub fn pieces<T>(mut items: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.map(|len| items.split_off_mut(..len).expect("the pieces fit")).collect()
}

/// Applies `work` to every task and keeps their order. A nested call stays on its own thread.
pub fn map<T: Send, R: Send>(
    mut tasks: impl ExactSizeIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    map_erased(&mut tasks, &work)
}

/// Compiled once for each pair of types, and not for each of the hundreds of callers.
#[inline(never)]
fn map_erased<T: Send, R: Send>(
    tasks: &mut dyn ExactSizeIterator<Item = T>,
    work: &(dyn Fn(T) -> R + Sync),
) -> Vec<R> {
    let workers = if tasks.len() < 2 { 1 } else { workers().min(tasks.len()) };
    if workers == 1 {
        return tasks.map(work).collect();
    }
    let slots: Vec<_> = tasks.map(|task| Mutex::new((Some(task), None))).collect();
    share_out(slots.len(), workers, &|at| {
        let mut slot = slots[at].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// Calls `work` once for each number below `count`. It has no type parameters, so it is compiled once.
fn share_out(count: usize, workers: usize, work: &(dyn Fn(usize) + Sync)) {
    // Each thread begins with its own run of tasks. Neighbouring tasks write to the same huge
    // page, and two threads that touch a new one together both have to clear it.
    let queues: Vec<_> = ranges(count, count.div_ceil(workers)).map(Mutex::new).collect();
    let drain = |own: usize| {
        let queue = |at: usize| queues[at].lock().unwrap_or_else(PoisonError::into_inner);
        let next = || {
            let task = queue(own).next();
            task.or_else(|| (0..queues.len()).find_map(|other| queue(other).next_back()))
        };
        let _busy = Busy::begin();
        std::iter::from_fn(next).for_each(work);
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let drain = &drain;
        let spawn = |own| thread::Builder::new().spawn_scoped(scope, move || drain(own)).ok();
        let helpers: Vec<_> = (1..queues.len()).filter_map(spawn).collect();
        drain(0);
        for helper in helpers {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}

/// `[item(0), item(1), ..]`, computed on all cores.
pub fn tabulate<T: Copy + Default + Send>(len: usize, item: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let Ok(items) = try_tabulate(
        len,
        #[inline(always)]
        move |row| Ok::<_, Infallible>(item(row)),
    );
    items
}

/// Like [`tabulate`], but fails with the error of the first row that has one.
pub fn try_tabulate<T: Copy + Default + Send, E: Send>(
    len: usize,
    item: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    // As an argument, `out` is known to overlap nothing, so what `item` reads stays in registers.
    #[inline(never)]
    fn fill<T, E>(
        out: &mut [T],
        first: usize,
        item: &impl Fn(usize) -> Result<T, E>,
    ) -> Result<(), E> {
        for (at, out) in out.iter_mut().enumerate() {
            *out = (*item)(first + at)?;
        }
        Ok(())
    }
    let mut items = crate::memory::zeroed(len);
    let outcomes = map(chunks(&mut items), |(rows, out)| fill(out, rows.start, &item));
    outcomes.into_iter().collect::<Result<(), E>>()?;
    Ok(items)
}

/// Like [`tabulate`], with an item made from each of `source`.
pub fn convert<S: Copy + Sync, T: Copy + Default + Send>(
    source: &[S],
    item: impl Fn(S) -> T + Sync,
) -> Vec<T> {
    tabulate(
        source.len(),
        #[inline(always)]
        move |row| item(source[row]),
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_leaves_the_thread_free() {
        let outcome = std::panic::catch_unwind(|| super::map(0..64, |_| panic!("in a task")));
        assert!(outcome.is_err());
        assert!(!super::BUSY.get());
    }
}
