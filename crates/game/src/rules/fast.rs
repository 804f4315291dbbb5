//! Rules that compile on all cores, with no allocation for each node. The built-in games use them.

use std::hash::Hash;

use super::{Rules, Turn};

/// Text in the arena of the thread that is compiling.
pub type Label<'a> = bumpalo::collections::String<'a>;

/// A [`Turn`] that borrows its numbers.
#[derive(Clone, Copy)]
pub enum FastTurn<'a> {
    /// The game ends with a payoff for each player.
    Terminal(&'a [f64]),
    /// Chance picks an action with these probabilities.
    Chance(&'a [f64]),
    /// A player picks an action.
    Decision {
        /// Who moves, from 0.
        player: usize,
        /// How many actions there are.
        actions: usize,
    },
}

impl FastTurn<'_> {
    /// How many children the node has.
    pub(crate) fn actions(self) -> usize {
        match self {
            Self::Terminal(_) => 0,
            Self::Chance(probabilities) => probabilities.len(),
            Self::Decision { actions, .. } => actions,
        }
    }
}

/// Room for the numbers of one turn.
#[derive(Default)]
pub struct Numbers(Vec<f64>);

impl Numbers {
    /// The game ends with these `payoffs`.
    #[inline]
    pub fn terminal(&mut self, payoffs: impl IntoIterator<Item = f64>) -> FastTurn<'_> {
        FastTurn::Terminal(self.hold(payoffs))
    }

    /// Chance moves with these `probabilities`.
    #[inline]
    pub fn chance(&mut self, probabilities: impl IntoIterator<Item = f64>) -> FastTurn<'_> {
        FastTurn::Chance(self.hold(probabilities))
    }

    #[inline]
    fn hold(&mut self, numbers: impl IntoIterator<Item = f64>) -> &[f64] {
        self.0.clear();
        self.0.extend(numbers);
        &self.0
    }
}

/// Most players of [`FastRules`].
pub const FAST_PLAYERS: usize = 16;

/// [`Rules`] that are trusted: only their size is checked. [`Checked`] puts them through
/// every check, and must give the same game.
pub trait FastRules {
    /// A node of the tree.
    type State;
    /// What [`Self::observation`] gives.
    type Observation: Copy + Eq + Hash + Send + Sync;

    /// How many players there are, up to [`FAST_PLAYERS`].
    fn players(&self) -> usize;

    /// The state before any move.
    fn root(&self) -> Self::State;

    /// What happens in `state`.
    fn turn<'a>(&self, state: &Self::State, numbers: &'a mut Numbers) -> FastTurn<'a>;

    /// The state after a player or chance takes `action`.
    fn next(&self, state: &Self::State, action: usize) -> Self::State;

    /// What the player to move has observed since their last move, and any part of what they knew
    /// then. With that move it identifies their infoset.
    fn observation(&self, state: &Self::State) -> Self::Observation;

    /// Writes all that the player to move knows. It is asked for about once an infoset.
    fn infoset(&self, state: &Self::State, label: &mut Label);

    /// Writes the name of a player's or chance's action.
    fn action_label(&self, state: &Self::State, action: usize, label: &mut Label);
}

/// [`FastRules`] as [`Rules`], with no title, whose infosets go by their labels.
pub struct Checked<'a, R>(pub &'a R);

/// The text that `write` gives a label.
pub(crate) fn written(write: impl FnOnce(&mut Label)) -> String {
    let arena = bumpalo::Bump::new();
    let mut label = Label::new_in(&arena);
    write(&mut label);
    label.as_str().to_owned()
}

impl<R: FastRules> Rules for Checked<'_, R> {
    type State = R::State;

    fn title(&self) -> String {
        String::new()
    }

    fn players(&self) -> usize {
        self.0.players()
    }

    fn root(&self) -> R::State {
        self.0.root()
    }

    fn turn(&self, state: &R::State) -> Turn {
        match self.0.turn(state, &mut Numbers::default()) {
            FastTurn::Terminal(payoffs) => Turn::Terminal(payoffs.to_vec()),
            FastTurn::Chance(probabilities) => Turn::Chance(probabilities.to_vec()),
            FastTurn::Decision { player, actions } => Turn::Decision { player, actions },
        }
    }

    fn next(&self, state: &R::State, action: usize) -> R::State {
        self.0.next(state, action)
    }

    fn infoset(&self, state: &R::State) -> String {
        written(|label| self.0.infoset(state, label))
    }

    fn action_label(&self, state: &R::State, action: usize) -> String {
        written(|label| self.0.action_label(state, action, label))
    }
}
