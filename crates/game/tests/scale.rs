//! Very deep and very wide games are compiled or refused, and never crash.

use std::cell::Cell;
use std::rc::Rc;

use icfr_control::Control;
use icfr_game::{Builder, Fault, Limits, NodeId, Place, Rules, Turn, compile, compile_with};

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

/// Play goes on until someone stops, or for `most` moves. Each state holds all the moves so far.
struct History {
    by_chance: bool,
    most: usize,
    longest: Cell<usize>,
}

impl History {
    fn new(by_chance: bool, most: usize) -> Self {
        let longest = Cell::new(0);
        Self {
            by_chance,
            most,
            longest,
        }
    }
}

impl Rules for History {
    type State = Vec<usize>;

    fn title(&self) -> String {
        String::new()
    }

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> Vec<usize> {
        Vec::new()
    }

    fn turn(&self, past: &Vec<usize>) -> Turn {
        self.longest.set(self.longest.get().max(past.len()));
        let player = past.len() % 2;
        if past.last() == Some(&1) || past.len() == self.most {
            Turn::Terminal(vec![0.0; 2])
        } else if self.by_chance {
            Turn::Chance(vec![0.5; 2])
        } else {
            Turn::Decision { player, actions: 2 }
        }
    }

    fn next(&self, past: &Vec<usize>, action: usize) -> Vec<usize> {
        [past, &[action][..]].concat()
    }

    fn infoset(&self, past: &Vec<usize>) -> String {
        past.len().to_string()
    }

    fn action_label(&self, _: &Vec<usize>, action: usize) -> String {
        ["go", "stop"][action].to_owned()
    }

    /// Where players move, the compiler has to do without it.
    fn state_bytes(&self, past: &Vec<usize>) -> usize {
        usize::from(self.by_chance) * size_of_val(&past[..])
    }
}

#[test]
fn rules_that_never_end_are_refused_before_their_states_pass_the_limit() {
    const LIMIT: usize = 20_000_000;
    for by_chance in [false, true] {
        let rules = History::new(by_chance, usize::MAX);
        let error = compile(&rules, Limits::with_memory(LIMIT as u64)).unwrap_err();
        assert!(matches!(*error.fault, Fault::Memory { .. }), "{error}");
        let message = error.to_string();
        assert!(message.starts_with("the rules may never end"), "{message}");
        assert!(message.contains(r#"start with "go", "go", "#), "{message}");
        assert!(4 * rules.longest.get().pow(2) < LIMIT * 115 / 100);
    }
}

#[test]
fn a_long_game_whose_states_grow_loads_if_it_just_fits() {
    let rules = History::new(false, 1000);
    let game = compile(&rules, Limits::default()).unwrap();
    let seed = |player| game.seed_bytes(player, game.player(player).cells());
    let needed = game.table_bytes() + seed(0) + seed(1);
    compile(&rules, Limits::with_memory(needed)).unwrap();
    assert!(compile(&rules, Limits::with_memory(needed - 1)).is_err());
}

#[test]
fn an_endless_game_of_small_states_is_refused_for_its_depth_with_its_first_moves() {
    let error = compile(&Ladder::new(usize::MAX, 1, 1), Limits::default()).unwrap_err();
    assert_eq!(*error.fault, Fault::TooDeep);
    assert!(matches!(
        error.place,
        Place::LongPath {
            depth: Limits::DEPTH,
            ..
        }
    ));
}

#[test]
fn a_stop_ends_compiling_building_and_hashing() {
    let (control, rules) = (Control::new(), Ladder::centipede(2000));
    let game = compile_with(&rules, &control).unwrap();
    let mut builder = Builder::new_with("", vec![String::new()], &control).unwrap();
    let mut grow = || builder.chance(&[1.0], |_| "").err();
    assert_eq!(grow(), None);
    control.stop();
    let errors = [
        (0..10_000).find_map(|_| grow()),
        compile_with(&rules, &control).err(),
    ];
    for error in errors {
        assert_eq!(*error.unwrap().fault, Fault::Cancelled);
    }
    assert!(game.fingerprint_with(&control).is_err());
}

/// Chance picks one of many types, and the second player one of many actions without seeing it.
struct Blind {
    /// Each state holds a clone.
    alive: Rc<()>,
    most_alive: Cell<usize>,
}

impl Rules for Blind {
    type State = (usize, Rc<()>);

    fn title(&self) -> String {
        String::new()
    }

    fn players(&self) -> usize {
        2
    }

    fn root(&self) -> Self::State {
        (0, Rc::clone(&self.alive))
    }

    fn turn(&self, (moves, alive): &Self::State) -> Turn {
        (self.most_alive).set(self.most_alive.get().max(Rc::strong_count(alive)));
        let (player, actions) = (1, 500);
        match moves {
            0 => Turn::Chance(vec![1.0 / 2500.0; 2500]),
            1 => Turn::Decision { player, actions },
            _ => Turn::Terminal(vec![0.1_f64.sqrt(); 2]),
        }
    }

    fn next(&self, (moves, alive): &Self::State, _: usize) -> Self::State {
        (moves + 1, Rc::clone(alive))
    }

    fn infoset(&self, _: &Self::State) -> String {
        String::new()
    }
}

#[test]
fn a_sample_holds_the_states_below_one_action_at_a_time() {
    let (alive, most_alive) = Default::default();
    let rules = Blind { alive, most_alive };
    compile(&rules, Limits::with_memory(100_000_000)).unwrap();
    assert!(rules.most_alive.get() < 10_000, "{:?}", rules.most_alive);
}
