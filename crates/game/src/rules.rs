//! The trait for a game's rules, and the walk that compiles them.

use std::collections::HashMap;
use std::ops::ControlFlow;

use foldhash::fast::RandomState;
use icfr_control::Control;

use crate::numbers::{Source, Sources};
use crate::watch::Watch;
use crate::{Builder, Game, GameError, Limits, Watcher, estimate};

/// What happens in a state.
#[derive(Clone, Debug, PartialEq)]
pub enum Turn {
    /// The game ends with a payoff for each player.
    Terminal(Vec<f64>),
    /// Chance picks an action with these probabilities.
    Chance(Vec<f64>),
    /// A player picks an action.
    Decision {
        /// Who moves, from 0.
        player: usize,
        /// How many actions there are.
        actions: usize,
    },
}

/// The rules of a finite game with perfect recall. Players and actions count from 0.
///
/// ```
/// use icfr_game::{Limits, Rules, Turn, compile};
///
/// struct MatchingPennies;
///
/// impl Rules for MatchingPennies {
///     type State = Vec<usize>;
///
///     fn title(&self) -> String { "Matching pennies".into() }
///     fn players(&self) -> usize { 2 }
///     fn root(&self) -> Vec<usize> { vec![] }
///     fn turn(&self, coins: &Vec<usize>) -> Turn {
///         match coins[..] {
///             [a, b] if a == b => Turn::Terminal(vec![1.0, -1.0]),
///             [_, _] => Turn::Terminal(vec![-1.0, 1.0]),
///             _ => Turn::Decision { player: coins.len(), actions: 2 },
///         }
///     }
///     fn next(&self, coins: &Vec<usize>, action: usize) -> Vec<usize> {
///         [coins, &[action][..]].concat()
///     }
///     fn infoset(&self, _: &Vec<usize>) -> String { "nothing seen".into() }
/// }
///
/// let game = compile(&MatchingPennies, Limits::default())?;
/// assert_eq!((game.leaves().len(), game.player(1).infosets().len()), (4, 1));
/// # Ok::<(), icfr_game::GameError>(())
/// ```
pub trait Rules {
    /// A node of the tree.
    type State;

    /// The game's name.
    fn title(&self) -> String;

    /// How many players there are, not counting chance.
    fn players(&self) -> usize;

    /// The state before any move.
    fn root(&self) -> Self::State;

    /// What happens in `state`.
    fn turn(&self, state: &Self::State) -> Turn;

    /// The state after a player or chance takes `action`.
    fn next(&self, state: &Self::State, action: usize) -> Self::State;

    /// All that the player to move knows. A player's states with equal text form one infoset,
    /// and the text is its label.
    fn infoset(&self, state: &Self::State) -> String;

    /// The name of a player's or chance's action.
    fn action_label(&self, _state: &Self::State, action: usize) -> String {
        (action + 1).to_string()
    }

    /// The name of a player.
    fn player_label(&self, player: usize) -> String {
        format!("Player {}", player + 1)
    }

    /// The name of the outcome in a terminal `state`.
    fn outcome_label(&self, _state: &Self::State) -> String {
        String::new()
    }

    /// About how many bytes `state` owns on the heap. Compiling holds a state for each move of a
    /// path, so in a deep game these count against the memory limit. It is asked seldom.
    fn state_bytes(&self, _state: &Self::State) -> usize {
        0
    }

    /// The sources of the payoffs or probabilities in `state`, or none if their floats say all.
    #[doc(hidden)]
    fn number_sources(&self, _state: &Self::State, _kept: &mut Sources) -> Vec<Source> {
        Vec::new()
    }
}

/// [`compile`], within the memory budget of `control`. It ends in [`Fault::Cancelled`](crate::Fault)
/// if that is stopped or runs out of time.
pub fn compile_with<R: Rules>(rules: &R, control: &Control) -> Result<Game, GameError> {
    let limits = Limits::with_memory(control.spare());
    compile_watched(rules, limits, &mut crate::watcher(control))
}

/// Checks `rules` and compiles them. Each player's infosets are numbered from 1 in preorder.
pub fn compile<R: Rules>(rules: &R, limits: Limits) -> Result<Game, GameError> {
    compile_watched(rules, limits, &mut |_| ControlFlow::Continue(()))
}

/// [`compile`], with a `watcher` that sees its progress and may stop it.
pub fn compile_watched<R: Rules>(
    rules: &R,
    limits: Limits,
    watcher: Watcher,
) -> Result<Game, GameError> {
    compile_from(rules, limits, watcher, |state, kept| {
        rules.number_sources(state, kept)
    })
}

/// The same, where `sources` gives those of the payoffs or probabilities in a state, or none.
pub fn compile_from<R: Rules>(
    rules: &R,
    limits: Limits,
    watcher: Watcher,
    sources: impl Fn(&R::State, &mut Sources) -> Vec<Source>,
) -> Result<Game, GameError> {
    let players = rules.players();
    // One name past the limit is enough for the builder to refuse.
    let names = (0..players.min(Limits::PLAYERS + 1)).map(|it| rules.player_label(it));
    let mut builder = Builder::new(&rules.title(), names.collect(), limits)
        .map_err(|_| crate::Fault::PlayerCount { players })?;
    let outlook = estimate::refuse_if_too_large(&estimate::Plain(rules), limits)?;
    let mut watch = Watch::new(watcher, outlook.nodes);

    let mut numbers = vec![HashMap::<_, u32, RandomState>::default(); players];
    let mut open = Vec::new();
    let mut state = rules.root();
    loop {
        let label = |action| rules.action_label(&state, action);
        let actions = match rules.turn(&state) {
            Turn::Terminal(payoffs) => {
                let sources = sources(&state, builder.sources());
                builder.leaf_from(&payoffs, &sources, &rules.outcome_label(&state))?;
                0
            }
            Turn::Chance(probabilities) => {
                let sources = sources(&state, builder.sources());
                builder.chance_from(&probabilities, &sources, label)?;
                probabilities.len()
            }
            Turn::Decision { player, actions } => {
                builder.check_player(player)?;
                let key = rules.infoset(&state);
                let fresh = numbers[player].len() as u32 + 1;
                let number = *numbers[player].entry(builder.intern(&key)).or_insert(fresh);
                builder.decision(player, number.into(), &key, actions, label)?;
                actions
            }
        };
        watch.reach(builder.nodes())?;
        open.push((state, 0..actions));
        state = loop {
            let Some((parent, actions)) = open.last_mut() else {
                drop(numbers);
                return builder.finish();
            };
            match actions.next() {
                Some(action) => break rules.next(parent, action),
                None => open.pop(),
            };
        };
    }
}

pub(crate) fn player_names(players: usize) -> Vec<String> {
    (1..=players)
        .map(|player| format!("Player {player}"))
        .collect()
}
