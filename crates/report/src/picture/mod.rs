//! A small game as a tree or a table, alone or with an equilibrium's probabilities.

mod table;
mod tree;

use icfr_game::Game;
use icfr_play::Digest;
use icfr_text::numbers;
use icfr_text::printable;

pub use table::Matrix;

use crate::chart::canvas::Canvas;
use crate::chart::text::{shorten, wrap};

const MOST_NODES: usize = 400;
const MOST_CELLS: usize = 900;
const MOST_PLAYERS: usize = 8;
/// How many characters of a label are shown.
const LONGEST: usize = 40;
const EDGE: f64 = 14.0;
const FONT: f64 = 12.0;
const FAINT: &str = "#666";
/// Room for a title and a note, however small the game.
const LEAST_WIDTH: f64 = 380.0;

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
        let ends = Ends::new(self.game, play);
        match &self.matrix {
            Some(matrix) => table::draw(self.game, matrix, &ends, title),
            None => tree::draw(self.game, &ends, title),
        }
    }
}

/// What is shown of each leaf.
struct Ends {
    payoffs: Vec<String>,
    probabilities: Option<Vec<f64>>,
}

impl Ends {
    fn new(game: &Game, play: Option<&Digest>) -> Self {
        let players = 0..game.players();
        let columns: Vec<_> = players.map(|it| numbers(game.payoffs(it))).collect();
        let row = |leaf: usize| {
            let row: Vec<_> = columns.iter().map(|it| it[leaf].as_str()).collect();
            row.join(", ")
        };
        let by_leaf = |play: &Digest| game.leaves().map(|it| play.probability(it)).collect();
        Self {
            payoffs: game.leaves().indices().map(row).collect(),
            probabilities: play.map(by_leaf),
        }
    }
}

/// A user's label on one short line, or else the `number` of what it names.
fn label(text: &str, number: usize) -> String {
    let text = printable(text.trim());
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None if text.is_empty() => number.to_string(),
        None => text.into_owned(),
    }
}

fn player_name(game: &Game, player: usize) -> String {
    match game.player_label(player).trim() {
        "" => format!("Player {}", player + 1),
        name => label(name, 0),
    }
}

/// Three significant digits, and never 0% or 100% for what is not.
fn percent(probability: f64) -> String {
    let value = 100.0 * probability;
    if probability == 0.0 {
        "0%".to_owned()
    } else if value < 0.01 {
        "<0.01%".to_owned()
    } else if value >= 99.95 && probability < 1.0 - 1e-12 {
        ">99.9%".to_owned()
    } else {
        let digits = if value < 10.0 { 2 } else { 1 };
        let text = format!("{value:.digits$}");
        format!("{}%", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

/// Writes the title, and returns how far down it reaches.
fn heading(canvas: &mut Canvas, title: &str, width: f64) -> f64 {
    let mut bottom = EDGE;
    for line in wrap(&shorten(title), 14.0, width - 2.0 * EDGE) {
        canvas.text([EDGE, bottom + 12.0], 14.0, "start", &line);
        bottom += 20.0;
    }
    bottom
}

/// Writes `note` below `bottom`, and ends the picture there.
fn finish(mut canvas: Canvas, title: &str, note: &str, [width, mut bottom]: [f64; 2]) -> String {
    for line in wrap(note, 11.0, width - 2.0 * EDGE) {
        bottom += 15.0;
        canvas.tinted([EDGE, bottom], 11.0, "start", FAINT, &line);
    }
    canvas.finish(title, width, bottom + EDGE)
}
