//! Threads that take their work from one queue.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use icfr_control::Control;

use crate::SweepError;

/// Does the `work` of each item of `queue` on so many `threads`, and starts no more once one fails or
/// `control` halts. Gives the failures as they came, each with its place in the queue.
///
/// An interruption is not among them, so that it hides no fault, such as a checkpoint that could not
/// be written.
pub(crate) fn work_through<T: Sync>(
    queue: &[T],
    threads: usize,
    control: &Control,
    work: impl Fn(&T) -> Result<(), SweepError> + Sync,
) -> Vec<(usize, SweepError)> {
    let (next, failures) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let failures = || failures.lock().expect("nothing panics under this lock");
    control.broadcast(threads, || {
        while !control.is_halted()
            && failures().is_empty()
            && let at = next.fetch_add(1, Relaxed)
            && let Some(item) = queue.get(at)
        {
            match work(item) {
                Ok(()) | Err(SweepError::Interrupted(_)) => {}
                Err(failure) => failures().push((at, failure)),
            }
        }
    });
    std::mem::take(&mut failures())
}

#[test]
fn an_interruption_hides_no_failure() {
    let errors = [SweepError::halted, || SweepError::Merge(String::new())];
    let failures = work_through(&errors, 1, &Control::new(), |error| Err(error()));
    assert!(matches!(failures[..], [(1, SweepError::Merge(_))]));
}
