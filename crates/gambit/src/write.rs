//! Writes a game as `.efg`.

use std::collections::hash_map::Entry;
use std::io::{self, BufWriter, Write};

use foldhash::HashMap;
use icfr_control::{Control, OverBudget, Reservation};
use icfr_game::compact::{CHANCE, LEAF};
use icfr_game::numbers::{Fractions, Given};
use icfr_game::{Fault, Game, InfosetId};

use crate::names::{Names, quote_title};
use crate::write_number::{spell, spell_payoff};

/// Writes `game` as `.efg`, for Gambit or `OpenSpiel`. Output is buffered here.
///
/// Infosets keep their [numbers](icfr_game::PlayerTable::number). A payoff or probability is
/// written as the number that its author meant, so 0.1 + 0.2 is `3/10`, and each chance move's sum to
/// exactly 1. Labels become unique, non-empty ASCII, as Gambit demands.
pub fn write_efg(game: &Game, out: impl Write) -> io::Result<()> {
    write_efg_with(game, out, &Control::new())
}

/// [`write_efg`], within the time and the memory budget of `control`. Past either, the error holds a
/// [`Fault`].
pub fn write_efg_with(game: &Game, out: impl Write, control: &Control) -> io::Result<()> {
    let _game = game.hold(control).map_err(refuse)?;
    let fractions = Fractions::new_with(game, control).map_err(io::Error::other)?;
    let (mut infosets, mut memory) = (Vec::new(), control.reserve_nothing());
    let check = || (control.check()).map_err(|it| io::Error::other(Fault::from(it)));
    for player in 0..game.players() {
        // The names that are taken are kept too, until the player's last infoset.
        let mut names = control.reserve_nothing();
        let keep = |text| check().and_then(|()| keep(keep(text, &mut names)?, &mut memory));
        let described = describe_infosets(game, player).map(keep);
        infosets.push(described.collect::<io::Result<Vec<_>>>()?);
    }
    // Leaves with the same label and payoffs share an outcome.
    let (mut outcomes, mut outcome_names) = (HashMap::default(), Names::default());
    let mut distributions = HashMap::<_, Vec<String>>::default();
    let (mut nodes, mut leaves, mut chance_moves) = (0, 0, 0_u64);
    let mut out = BufWriter::new(out);
    writeln!(out, "{}\n\"\"\n", header(game))?;
    // Descriptions are repeated in full, because OpenSpiel cannot look up an earlier one.
    for stretch in game.tree().stretches() {
        let piece = stretch.piece;
        for &step in &piece.steps()[stretch.steps] {
            check()?;
            match step.mover {
                LEAF => {
                    let given = |player| {
                        let float = piece.payoffs(player)[step.index as usize];
                        game.sources().payoff(player, leaves, float)
                    };
                    let payoffs: Vec<Given> = (0..game.players()).map(given).collect();
                    let (label, number) = (game.step_label(piece, step), outcomes.len() + 1);
                    let outcome = match outcomes.entry((label, payoffs)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            let name = outcome_names.give(label, || format!("outcome {number}"));
                            let word = |(player, &given)| spell_payoff(&fractions, player, given);
                            let payoffs = list(new.key().1.iter().enumerate().map(word));
                            let name = keep(name, &mut memory)?;
                            new.insert(keep(format!("{number} {name} {payoffs}"), &mut memory)?)
                        }
                    };
                    writeln!(out, "t \"\" {outcome}")?;
                    leaves += 1;
                }
                CHANCE => {
                    chance_moves += 1;
                    let draw = game.sources().draw(nodes, piece.probabilities(step));
                    let words = distributions.entry(draw).or_default();
                    if words.is_empty() {
                        let exact = fractions.distribution_with(draw, control);
                        for probability in exact.map_err(io::Error::other)? {
                            check()?;
                            words.push(keep(spell(&probability), &mut memory)?);
                        }
                    }
                    write!(out, "c \"\" {chance_moves} \"chance {chance_moves}\" {{")?;
                    for (name, word) in name_actions(game.outcome_labels(piece, step)).zip(words) {
                        check().and_then(|()| write!(out, " {name} {word}"))?;
                    }
                    writeln!(out, " }} 0")?;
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

/// Counts a `text` that is kept, with its place in a hash table.
fn keep(text: String, memory: &mut Reservation) -> io::Result<String> {
    memory.grow(text.capacity() as u64 + 128).map_err(refuse)?;
    Ok(text)
}

fn refuse(over: OverBudget) -> io::Error {
    let what = "the part that is written so far (the whole may need several times as much)";
    io::Error::other(Fault::memory(what, over))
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

fn describe_infosets(game: &Game, player: usize) -> impl Iterator<Item = String> {
    let (table, mut names) = (game.player(player), Names::default());
    let describe = move |infoset: InfosetId| {
        let (number, label) = (table.number(infoset), game.infoset_label(player, infoset));
        let name = names.give(label, || format!("infoset {number}"));
        let labels = (0..table.actions(infoset)).map(|a| game.action_label(player, infoset, a));
        [number.to_string(), name, list(name_actions(labels))].join(" ")
    };
    table.infosets().map(describe)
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
