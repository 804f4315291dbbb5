//! Writes a game as `.efg`.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use foldhash::fast::RandomState;
use icfr_game::compact::{CHANCE, LEAF, Piece, Step};
use icfr_game::{Game, InfosetId};

use crate::fraction::{spell, spell_distribution};
use crate::names::{Names, quote_title};

/// Writes `game` as `.efg`, for Gambit or `OpenSpiel`. Output is buffered here.
///
/// Infosets keep their [numbers](icfr_game::PlayerTable::number). Payoffs read back to the same
/// bits, and each chance move's probabilities sum to exactly 1. Labels become unique, non-empty
/// ASCII, as Gambit demands.
pub fn write_efg(game: &Game, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "{}\n\"\"\n", header(game))?;
    let infosets: Vec<_> = (0..game.players())
        .map(|player| describe_infosets(game, player))
        .collect();
    let mut outcomes = Outcomes::default();
    let mut chance_moves = 0_u64;
    // Descriptions are repeated in full, because OpenSpiel cannot look up an earlier one.
    for stretch in game.tree().stretches() {
        let piece = stretch.piece;
        for &step in &piece.steps()[stretch.steps] {
            match step.mover {
                LEAF => writeln!(out, "t \"\" {}", outcomes.describe(game, piece, step))?,
                CHANCE => {
                    chance_moves += 1;
                    let actions = list_chances(game, piece, step);
                    writeln!(
                        out,
                        "c \"\" {chance_moves} \"chance {chance_moves}\" {actions} 0"
                    )?;
                }
                player => {
                    let description = &infosets[player as usize][piece.infoset(step).index()];
                    writeln!(out, "p \"\" {} {description} 0", player + 1)?;
                }
            }
        }
    }
    out.flush()
}

fn header(game: &Game) -> String {
    let title = quote_title(game.title());
    let mut names = Names::default();
    // Gambit keeps this name for itself.
    names.give("Chance", String::new);
    let players = (0..game.players()).map(|player| {
        names.give(game.player_label(player), || {
            format!("Player {}", player + 1)
        })
    });
    format!("EFG 2 R {title} {}", list(players))
}

fn describe_infosets(game: &Game, player: usize) -> Vec<String> {
    let (table, mut names) = (game.player(player), Names::default());
    let describe = |infoset: InfosetId| {
        let (number, label) = (table.number(infoset), game.infoset_label(player, infoset));
        let name = names.give(label, || format!("infoset {number}"));
        let labels = (0..table.actions(infoset)).map(|a| game.action_label(player, infoset, a));
        format!("{number} {name} {}", list(name_actions(labels)))
    };
    table.infosets().map(describe).collect()
}

fn list_chances(game: &Game, piece: Piece, step: Step) -> String {
    let labels = game.outcome_labels(piece, step);
    let actions = name_actions(labels).zip(spell_distribution(piece.probabilities(step)));
    list(actions.map(|(name, probability)| format!("{name} {probability}")))
}

fn name_actions<'a>(labels: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    let mut names = Names::default();
    labels
        .enumerate()
        .map(move |(action, label)| names.give(label, || (action + 1).to_string()))
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.fold("{ ".to_owned(), |list, item| list + &item + " ") + "}"
}

/// Leaves with the same label and payoffs share an outcome.
#[derive(Default)]
struct Outcomes<'a> {
    descriptions: HashMap<(&'a str, Vec<u64>), String, RandomState>,
    names: Names,
}

impl<'a> Outcomes<'a> {
    fn describe(&mut self, game: &'a Game, piece: Piece, leaf: Step) -> &str {
        let payoffs = (0..game.players()).map(|player| piece.payoffs(player)[leaf.index as usize]);
        let (label, number) = (game.step_label(piece, leaf), self.descriptions.len() + 1);
        let key = (label, payoffs.clone().map(f64::to_bits).collect());
        self.descriptions.entry(key).or_insert_with(|| {
            let name = self.names.give(label, || format!("outcome {number}"));
            format!("{number} {name} {}", list(payoffs.map(spell)))
        })
    }
}
