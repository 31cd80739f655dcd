//! Runs independent jobs on several threads, and returns their results in order.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// The most threads used, which leaves a large machine's other cores to the game that is loading the model.
const MOST_THREADS: usize = 8;

/// Returns `job(index)` for each index below `count`, in order. The result does not depend on the number of
/// threads.
pub(crate) fn map<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work = || -> Vec<_> {
        let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count);
        std::iter::from_fn(claim).map(|index| (index, job(index))).collect()
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS).min(count);
    let mut done = thread::scope(|scope| {
        // A thread that cannot be started just leaves more for this one.
        let spawn = |_| thread::Builder::new().name("pelage".into()).spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut done = work();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
