//! A built-in game loads on the threads, and within the limits, of a control.

use std::time::Duration;

use icfr_catalog::{CatalogError, load_with};
use icfr_control::Control;
use icfr_game::Fault;

fn fault(name: &str, control: &Control) -> Fault {
    match load_with(name, control) {
        Err(CatalogError::Compile { error, .. }) => *error.fault,
        _ => panic!("{name} loaded"),
    }
}

#[test]
fn progress_ends_at_all_the_nodes() {
    let control = Control::new();
    let nodes = load_with("L3.3", &control).unwrap().nodes().len() as u64;
    let progress = control.progress();
    assert!(progress.steps == nodes && progress.share > Some(0.8));
}

#[test]
fn a_stop_ends_the_loading_part_of_the_way() {
    let control = Control::new();
    std::thread::scope(|scope| {
        let loading = scope.spawn(|| fault("L3.13", &control));
        while control.progress().steps == 0 && !loading.is_finished() {
            std::thread::yield_now();
        }
        control.stop();
        assert_eq!(loading.join().unwrap(), Fault::Cancelled);
    });
    assert!(control.progress().share < Some(1.0));
}

#[test]
fn a_deadline_ends_the_loading() {
    let control = Control::new().with_time_limit(Duration::ZERO);
    assert_eq!(fault("K3.3", &control), Fault::Cancelled);
}

#[test]
fn the_game_does_not_depend_on_the_threads() {
    let load = |threads| load_with("K4.12", &Control::new().with_threads(threads)).unwrap();
    assert_eq!(load(1).fingerprint(), load(3).fingerprint());
}

#[test]
fn a_game_that_is_held_leaves_less_for_the_next() {
    let control = Control::new().with_memory(50_000_000);
    let game = load_with("L3.3", &control).unwrap();
    assert_eq!(control.spare(), 50_000_000);
    let needed = |limit| match fault("L3.3", &control.with_memory(limit)) {
        Fault::Memory { needed, .. } => needed,
        other => panic!("{other}"),
    };
    let alone = needed(game.table_bytes());
    let held = game.hold(&control).unwrap();
    assert_eq!(
        needed(game.table_bytes() + held.bytes()),
        alone + held.bytes()
    );
}
