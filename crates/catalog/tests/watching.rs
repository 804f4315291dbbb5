//! A caller follows the loading of a game, and stops it.

use std::ops::ControlFlow;

use icfr_catalog::{CatalogError, load_watched};
use icfr_game::{Fault, Limits};

#[test]
fn a_watcher_sees_nodes_and_shares_grow() {
    let mut seen = Vec::new();
    let game = load_watched("L3.3", Limits::default(), &mut |loading| {
        seen.push((loading.nodes, loading.share.unwrap()));
        ControlFlow::Continue(())
    });
    let nodes = game.unwrap().nodes().len() as u64;
    assert!(seen.len() > 1 && seen.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1));
    for (so_far, share) in seen {
        assert!(so_far <= nodes && (share - so_far as f64 / nodes as f64).abs() < 0.2);
    }
}

#[test]
fn a_watcher_that_breaks_is_not_called_again() {
    let mut calls = 0;
    let stopped = load_watched("L3.5", Limits::default(), &mut |_| {
        calls += 1;
        ControlFlow::Break(())
    });
    let Err(CatalogError::Compile { error, .. }) = stopped else {
        panic!("the game loaded");
    };
    assert_eq!((*error.fault, calls), (Fault::Cancelled, 1));
}
