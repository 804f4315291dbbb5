//! What the picture of a tree and that of a table share.

use icfr_game::Game;
use icfr_play::Digest;
use icfr_text::{numbers, printable};

use crate::chart::canvas::Canvas;
use crate::chart::canvas::Font::Start;
use crate::chart::text::{shorten, wrap};

/// How many characters of a label are shown.
const LONGEST: usize = 40;
pub const EDGE: f64 = 14.0;
pub const FONT: f64 = 12.0;
pub const FAINT: &str = "#666";
/// Room for a title and a note, however small the game.
pub const LEAST_WIDTH: f64 = 380.0;

/// What is shown of each leaf.
pub struct LeafLabels {
    pub payoffs: Vec<String>,
    pub probabilities: Option<Vec<f64>>,
}

impl LeafLabels {
    pub fn new(game: &Game, play: Option<&Digest>) -> Self {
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
pub fn label(text: &str, number: usize) -> String {
    let text = printable(text.trim());
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None if text.is_empty() => number.to_string(),
        None => text.into_owned(),
    }
}

pub fn player_name(game: &Game, player: usize) -> String {
    label(&game.name_player(player), 0)
}

/// All the players, in the order of the payoffs.
pub fn player_names(game: &Game) -> String {
    let names = (0..game.players()).map(|player| player_name(game, player));
    names.collect::<Vec<_>>().join(", ")
}

/// Writes the title, and returns how far down it reaches.
pub fn heading(canvas: &mut Canvas, title: &str, width: f64) -> f64 {
    let mut bottom = EDGE;
    for line in wrap(&shorten(title), 14.0, width - 2.0 * EDGE) {
        canvas.text([EDGE, bottom + 12.0], Start(14.0), &line);
        bottom += 20.0;
    }
    bottom
}

/// Writes `note` below `bottom`, and ends the picture there.
pub fn finish(
    mut canvas: Canvas,
    title: &str,
    note: &str,
    [width, mut bottom]: [f64; 2],
) -> String {
    for line in wrap(note, 11.0, width - 2.0 * EDGE) {
        bottom += 15.0;
        canvas.tinted([EDGE, bottom], Start(11.0), FAINT, &line);
    }
    canvas.finish(title, width, bottom + EDGE)
}
