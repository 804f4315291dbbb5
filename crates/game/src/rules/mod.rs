//! The traits that describe a game by its rules.

pub(crate) mod fast;

use crate::numbers::{Source, Sources};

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
