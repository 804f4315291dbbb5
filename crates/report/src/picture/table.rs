//! A matrix game as a table of payoffs, shaded by how often each cell is played.

use icfr_game::{Game, InfosetId, LeafId};
use icfr_text::percent;

use super::parts::{
    EDGE, FAINT, FONT, LEAST_WIDTH, LeafLabels, finish, heading, label, player_name, player_names,
};
use crate::chart::canvas::Font::{End, Middle, Start};
use crate::chart::canvas::{Canvas, INK, rectangle};
use crate::chart::style::COLOURS;
use crate::chart::text::{widest, width};

/// The shade of the likeliest cell, on which dark text can still be read.
const DARKEST: f64 = 0.6;
const PADDING: f64 = 18.0;

/// A game without chance in which each player moves once, and sees nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    /// How many actions each player has.
    pub shape: Vec<usize>,
    /// The leaf of each cell, the last player's action changing fastest.
    pub leaves: Vec<LeafId>,
}

impl Matrix {
    /// `game` as a matrix game, if it is one, in whatever order its tree has the players move.
    pub fn of(game: &Game) -> Option<Self> {
        let actions = |player| {
            let table = game.player(player);
            (table.infosets().len() == 1).then(|| table.sequences().len() - 1)
        };
        let shape: Vec<_> = (0..game.players()).map(actions).collect::<Option<_>>()?;
        let cells = shape
            .iter()
            .try_fold(1_usize, |all, &it| all.checked_mul(it))?;
        if cells != game.leaves().len() || game.has_chance() {
            return None;
        }
        let mut leaves = vec![None; cells];
        for leaf in game.leaves() {
            let mut cell = 0;
            for (player, actions) in shape.iter().enumerate() {
                let sequence = game.leaf_sequences(player)[leaf.index()];
                cell = cell * actions + sequence.index().checked_sub(1)?;
            }
            leaves[cell] = Some(leaf);
        }
        let leaves = leaves.into_iter().collect::<Option<_>>()?;
        Some(Self { shape, leaves })
    }
}

fn actions(game: &Game, matrix: &Matrix, player: usize) -> Vec<String> {
    let name = |action| game.action_label(player, InfosetId::from(0), action);
    let actions = 0..matrix.shape[player];
    actions.map(|it| label(name(it), it + 1)).collect()
}

/// For each table, what the players after the second do in it.
fn captions(game: &Game, matrix: &Matrix) -> Vec<String> {
    let mut captions = vec![String::new()];
    for player in 2..game.players() {
        let (name, actions) = (player_name(game, player), actions(game, matrix, player));
        let comma = if player > 2 { ", " } else { "" };
        let mut longer = Vec::new();
        for before in &captions {
            let caption = |action| format!("{before}{comma}{name}: {action}");
            longer.extend(actions.iter().map(caption));
        }
        captions = longer;
    }
    captions
}

pub(super) fn draw(game: &Game, matrix: &Matrix, leaves: &LeafLabels, title: &str) -> String {
    let [rows, columns] = [0, 1].map(|player| actions(game, matrix, player));
    let names = [0, 1].map(|player| player_name(game, player));
    let captions = captions(game, matrix);
    let left = EDGE + widest(&rows, FONT).max(width(&names[0], FONT)) + 10.0;
    let text_width = widest(columns.iter().chain(&leaves.payoffs), FONT);
    let cell_width = text_width.max(60.0) + PADDING;
    let cell_height = leaves.probabilities.as_ref().map_or(32.0, |_| 46.0);
    let across = (cell_width * columns.len() as f64).max(width(&names[1], FONT));
    let content = (left + across).max(EDGE + widest(&captions, FONT));
    let whole = content.max(LEAST_WIDTH) + EDGE;
    let probabilities = leaves.probabilities.iter().flatten();
    let likeliest = probabilities.copied().fold(0.0, f64::max);

    let mut canvas = Canvas::default();
    let mut top = heading(&mut canvas, title, whole);
    for (table, caption) in captions.iter().enumerate() {
        if !caption.is_empty() {
            top += 20.0;
            canvas.text([EDGE, top - 4.0], Start(FONT), caption);
        }
        top += 42.0;
        let centre = left + across / 2.0;
        canvas.tinted([centre, top - 25.0], Middle(FONT), FAINT, &names[1]);
        canvas.tinted([left - 10.0, top - 7.0], End(FONT), FAINT, &names[0]);
        let middle = |column: usize| left + (column as f64 + 0.5) * cell_width;
        for (column, name) in columns.iter().enumerate() {
            canvas.text([middle(column), top - 7.0], Middle(FONT), name);
        }
        for (row, name) in rows.iter().enumerate() {
            let y = top + cell_height / 2.0 + 4.0;
            canvas.text([left - 10.0, y], End(FONT), name);
            for column in 0..columns.len() {
                let leaf =
                    matrix.leaves[(row * columns.len() + column) * captions.len() + table].index();
                let probability = leaves.probabilities.as_ref().map(|all| all[leaf]);
                let (x, half) = (middle(column), cell_width / 2.0);
                let corners = rectangle([x - half, top], [x + half, top + cell_height]);
                let shade = probability.map_or(0.0, |it| DARKEST * it / likeliest);
                canvas.area(&corners, COLOURS[0], shade, "#bbb");
                if let Some(probability) = probability {
                    let ink = if probability > 0.0 { INK } else { FAINT };
                    canvas.tinted([x, y - 7.0], Middle(15.0), ink, &percent(probability));
                    canvas.tinted([x, y + 10.0], Middle(11.0), ink, &leaves.payoffs[leaf]);
                } else {
                    canvas.text([x, y], Middle(FONT), &leaves.payoffs[leaf]);
                }
            }
            top += cell_height;
        }
        top += 8.0;
    }
    let shown = match leaves.probabilities {
        Some(_) => "how often it is played, and the payoffs",
        None => "the payoffs",
    };
    let note = format!("Each cell has {shown} of {}.", player_names(game));
    finish(canvas, title, &note, [whole, top])
}
