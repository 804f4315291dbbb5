//! Very deep and very wide games are compiled or refused, and never crash.

use std::cell::Cell;

use icfr_game::{Fault, Limits, NodeId, Place, Rules, Turn, compile};

/// Two players take turns. The first `onward` of the `actions` go on, and the rest end the game.
struct Ladder {
    depth: usize,
    actions: usize,
    onward: usize,
    states_made: Cell<usize>,
}

impl Ladder {
    fn new(depth: usize, actions: usize, onward: usize) -> Self {
        Self {
            depth,
            actions,
            onward,
            states_made: Cell::new(0),
        }
    }

    fn centipede(depth: usize) -> Self {
        Self::new(depth, 2, 1)
    }
}

impl Rules for Ladder {
    /// The number of moves so far, or `depth` once the game is over.
    type State = usize;

    fn title(&self) -> String {
        "ladder".to_owned()
    }

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> usize {
        0
    }

    fn turn(&self, &moves: &usize) -> Turn {
        if moves == self.depth {
            return Turn::Terminal(vec![1.0, -1.0]);
        }
        let (player, actions) = (moves % 2, self.actions);
        Turn::Decision { player, actions }
    }

    fn next(&self, &moves: &usize, action: usize) -> usize {
        self.states_made.set(self.states_made.get() + 1);
        if action < self.onward {
            moves + 1
        } else {
            self.depth
        }
    }

    fn infoset(&self, moves: &usize) -> String {
        moves.to_string()
    }
}

#[test]
fn a_game_100_000_moves_deep_needs_little_stack() {
    let walk = || {
        let game = compile(&Ladder::new(100_000, 1, 1), Limits::default()).unwrap();
        assert_eq!(game.subtree(NodeId::ROOT).len(), 100_001);
        assert_eq!(game.player(1).infosets().len(), 50_000);
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(walk).unwrap().join().unwrap();
}

#[test]
fn a_centipede_of_2000_moves_compiles() {
    let game = compile(&Ladder::centipede(2000), Limits::default()).unwrap();
    let table = game.player(0);
    let last = table.infosets().next_back().unwrap();
    assert_eq!(table.blocking_sequences(last).len(), 999);
}

#[test]
fn a_centipede_of_30_000_moves_is_refused_for_the_memory_of_its_regrets() {
    let error = compile(&Ladder::centipede(30_000), Limits::default()).unwrap_err();
    let Fault::Memory { what, needed, .. } = *error.fault else {
        panic!("{error}");
    };
    assert!(
        what.contains("regrets") && needed > 10_000_000_000,
        "{error}"
    );
}

#[test]
fn a_wide_game_is_refused_from_a_sample_of_its_tree() {
    let rules = Ladder::new(30, 10, 10);
    let error = compile(&rules, Limits::default()).unwrap_err();
    assert!(matches!(*error.fault, Fault::TooMany { .. }), "{error}");
    assert!(rules.states_made.get() < 20_000);
}

#[test]
fn no_amount_of_memory_lifts_the_limits_on_nodes_and_regrets() {
    for (rules, what) in [
        (Ladder::new(30, 10, 10), "1000000000 nodes"),
        (
            Ladder::centipede(70_000),
            "500000000 regrets for one player",
        ),
    ] {
        let error = compile(&rules, Limits::with_memory(u64::MAX)).unwrap_err();
        assert_eq!(error.place, Place::Whole);
        assert_eq!(
            error.to_string(),
            format!("the game is too large: it has more than the limit of {what}")
        );
    }
}
