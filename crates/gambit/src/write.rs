//! Writes a game as `.efg`.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use foldhash::fast::RandomState;
use icfr_control::Control;
use icfr_game::compact::{CHANCE, LEAF, Piece, Step};
use icfr_game::numbers::{Draw, Fractions, Given};
use icfr_game::{Game, InfosetId};

use crate::names::{Names, quote_title};
use crate::spell::{spell, spell_payoff};

/// Writes `game` as `.efg`, for Gambit or `OpenSpiel`. Output is buffered here.
///
/// Infosets keep their [numbers](icfr_game::PlayerTable::number). A payoff or probability is
/// written as the number that its author meant, so 0.1 + 0.2 is `3/10`, and each chance move's sum to
/// exactly 1. Labels become unique, non-empty ASCII, as Gambit demands.
pub fn write_efg(game: &Game, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    writeln!(out, "{}\n\"\"\n", header(game))?;
    let infosets: Vec<_> = (0..game.players())
        .map(|player| describe_infosets(game, player))
        .collect();
    let (fractions, mut outcomes) = (Fractions::new(game), Outcomes::default());
    let mut distributions = HashMap::<Draw, Vec<String>, RandomState>::default();
    let (mut nodes, mut leaves, mut chance_moves) = (0, 0, 0_u64);
    // Descriptions are repeated in full, because OpenSpiel cannot look up an earlier one.
    for stretch in game.tree().stretches() {
        let piece = stretch.piece;
        for &step in &piece.steps()[stretch.steps] {
            match step.mover {
                LEAF => {
                    let given = |player| {
                        let float = piece.payoffs(player)[step.index as usize];
                        game.sources().payoff(player, leaves, float)
                    };
                    let payoffs = (0..game.players()).map(given).collect();
                    let label = game.step_label(piece, step);
                    let outcome = outcomes.describe(label, payoffs, &fractions);
                    writeln!(out, "t \"\" {outcome}")?;
                    leaves += 1;
                }
                CHANCE => {
                    chance_moves += 1;
                    let draw = game.sources().draw(nodes, piece.probabilities(step));
                    let words = distributions.entry(draw).or_insert_with(|| {
                        fractions.distribution(draw).iter().map(spell).collect()
                    });
                    let actions = list_chances(game, piece, step, words);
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
            nodes += 1;
        }
    }
    out.flush()
}

/// [`write_efg`], within the time and the memory budget of `control`. Past either, the error holds a
/// [`Fault`](icfr_game::Fault).
pub fn write_efg_with(game: &Game, out: impl Write, control: &Control) -> io::Result<()> {
    control
        .check()
        .map_err(|halt| io::Error::other(icfr_game::Fault::from(halt)))?;
    write_efg(game, out)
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

fn list_chances(game: &Game, piece: Piece, step: Step, probabilities: &[String]) -> String {
    let labels = game.outcome_labels(piece, step);
    let actions = name_actions(labels).zip(probabilities);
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
    descriptions: HashMap<(&'a str, Vec<Given>), String, RandomState>,
    names: Names,
}

impl<'a> Outcomes<'a> {
    fn describe(&mut self, label: &'a str, payoffs: Vec<Given>, fractions: &Fractions) -> &str {
        let number = self.descriptions.len() + 1;
        let entry = self.descriptions.entry((label, payoffs));
        entry.or_insert_with_key(|(_, payoffs)| {
            let name = self.names.give(label, || format!("outcome {number}"));
            let word = |(player, &given)| spell_payoff(fractions, player, given);
            format!(
                "{number} {name} {}",
                list(payoffs.iter().enumerate().map(word))
            )
        })
    }
}
