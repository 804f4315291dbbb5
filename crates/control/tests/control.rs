//! What a control promises to the calls that take it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::panic::catch_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use icfr_control::{Control, Halt, OverBudget};

fn until_halted(control: &Control) -> Halt {
    control.wait_for(|| None::<()>).unwrap_err()
}

#[test]
fn a_child_stops_with_its_parent_and_not_the_other_way_round() {
    let parent = Control::new();
    let (first, second) = (parent.child(), parent.child().child());
    first.stop();
    assert_eq!(
        (first.check(), parent.check()),
        (Err(Halt::Stopped), Ok(()))
    );
    assert_eq!(second.check(), Ok(()));
    parent.stop();
    assert_eq!(second.check(), Err(Halt::Stopped));
}

#[test]
fn a_limit_is_never_loosened() {
    let tight = (Control::new().with_threads(1).with_memory(10)).with_time_limit(Duration::ZERO);
    let looser = (tight.with_threads(2).with_memory(20)).with_time_limit(Duration::MAX);
    assert_eq!((looser.threads(), looser.spare()), (1, 10));
    assert_eq!(looser.check(), Err(Halt::OutOfTime));
    assert_eq!(
        Control::new().with_time_limit(Duration::MAX).check(),
        Ok(())
    );
}

#[test]
fn a_paused_worker_still_ends_at_its_deadline() {
    let control = Control::new().with_time_limit(Duration::from_millis(5));
    control.set_paused(true);
    assert_eq!(control.check(), Err(Halt::OutOfTime));
}

#[test]
fn a_pace_checks_once_in_its_interval() {
    let control = Control::new();
    control.stop();
    let mut pace = control.pace(10);
    let halted = [4, 5, 1, 9, 30].map(|steps| pace.step(steps).is_err());
    assert_eq!(halted, [false, false, true, false, true]);
}

#[test]
fn reservations_share_one_budget_and_go_back() {
    let control = Control::new().with_memory(100);
    let mut first = control.reserve(60).unwrap();
    let (needed, limit) = (110, 100);
    let refused = control.child().reserve(50).unwrap_err();
    assert_eq!(refused, OverBudget { needed, limit });
    assert_eq!(control.scratch(50).bytes(), 40);
    assert_eq!(control.with_memory(50).scratch(50).bytes(), 0);
    assert_eq!(control.reserve_up_to(8, 15).unwrap().0, 2);
    assert!(control.reserve_up_to(8, 41).is_err() && first.grow(u64::MAX).is_err());
    first.resize(10).unwrap();
    assert_eq!(control.spare(), 90);
    drop(first);
    assert_eq!(control.spare(), 100);
}

#[test]
fn what_two_calls_hold_is_counted_once() {
    let (control, games) = (Control::new().with_memory(100), [1, 2]);
    let held = [0, 0].map(|at| control.reserve_shared(&games[at], 60).unwrap());
    assert!(control.reserve_shared(&games[1], 60).is_err());
    drop(held);
    assert_eq!(control.spare(), 100);
}

#[test]
fn work_is_done_in_order_on_no_more_threads_than_were_given() {
    for threads in [1, 3] {
        let (control, seen) = (
            Control::new().with_threads(threads),
            Mutex::new(HashSet::new()),
        );
        let doubled = control.map(0..1000, |item| {
            seen.lock().unwrap().insert(std::thread::current().id());
            2 * item
        });
        assert!(doubled.into_iter().eq((0..2000).step_by(2)));
        assert!(seen.into_inner().unwrap().len() <= threads);
        let calls = AtomicUsize::new(0);
        control.broadcast(2, || _ = calls.fetch_add(1, Relaxed));
        assert_eq!(calls.into_inner(), threads.min(2));
    }
    assert!(Control::new().with_threads(4096).threads() <= 4 * Control::new().threads());
}

#[test]
fn an_observer_that_breaks_or_panics_stops_the_work() {
    let (control, mut calls) = (Control::new(), 0);
    let observe = || {
        calls += 1;
        ControlFlow::Break(())
    };
    let halt = control.supervise(|| until_halted(&control), observe);
    assert_eq!((halt, calls), (Halt::Stopped, 1));

    let control = Control::new();
    let panicked = catch_unwind(|| control.supervise(|| until_halted(&control), || panic!()));
    assert!(panicked.is_err());
}

#[test]
fn a_work_that_panics_stops_the_others() {
    let control = &Control::new();
    let works = [true, false].map(|goes_on| move || (assert!(goes_on), until_halted(control)));
    let all = || control.supervise_all(works, Duration::from_secs(1), || ControlFlow::Continue(()));
    assert!(catch_unwind(all).is_err());
}

#[test]
fn an_endless_copy_ends_with_its_control() {
    let control = Control::new().with_time_limit(Duration::from_millis(1));
    let copied = std::io::copy(
        &mut control.checked(std::io::repeat(0)),
        &mut std::io::sink(),
    );
    assert_eq!(Halt::behind(&copied.unwrap_err()), Some(Halt::OutOfTime));
}
