//! A small game as a tree or a table, alone or with an equilibrium's probabilities.

mod parts;
mod table;
mod tree;

use icfr_game::Game;
use icfr_play::Digest;

pub use table::Matrix;

use parts::LeafLabels;

const MOST_NODES: usize = 400;
const MOST_CELLS: usize = 900;
const MOST_PLAYERS: usize = 8;

/// Why a game has no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the game is too large to draw: it has {players} players and {nodes} nodes, and a picture \
     holds {MOST_PLAYERS} players and a tree of {MOST_NODES} nodes or a table of {MOST_CELLS} cells"
)]
pub struct TooLargeToDraw {
    players: usize,
    nodes: usize,
}

/// A game that is small enough to draw.
#[derive(Debug)]
pub struct Picture<'a> {
    game: &'a Game,
    matrix: Option<Matrix>,
}

impl<'a> Picture<'a> {
    /// A table for a matrix game of two players or more, and else a tree.
    pub fn new(game: &'a Game) -> Result<Self, TooLargeToDraw> {
        let fits =
            (2..=MOST_PLAYERS).contains(&game.players()) && game.leaves().len() <= MOST_CELLS;
        match fits.then(|| Matrix::of(game)).flatten() {
            None => Self::tree(game),
            matrix => Ok(Self { game, matrix }),
        }
    }

    /// A tree, even of a matrix game.
    pub fn tree(game: &'a Game) -> Result<Self, TooLargeToDraw> {
        let (players, nodes) = (game.players(), game.nodes().len());
        if players > MOST_PLAYERS || nodes > MOST_NODES {
            return Err(TooLargeToDraw { players, nodes });
        }
        Ok(Self { game, matrix: None })
    }

    /// The picture as SVG, with the probabilities of `play` if there is one.
    pub fn svg(&self, title: &str, play: Option<&Digest>) -> String {
        let leaves = LeafLabels::new(self.game, play);
        match &self.matrix {
            Some(matrix) => table::draw(self.game, matrix, &leaves, title),
            None => tree::draw(self.game, &leaves, title),
        }
    }
}
