//! The tables that commands print.

use icfr::{Concept, Final, Game, Gaps, NamedGame};
use icfr_play::Figures;
use icfr_text::{number, printable};

use crate::table::table;

/// A gap of this many roundings of the largest payoff may be nothing but rounding.
const ROUNDINGS: f64 = 4.0;

pub fn player_name(game: &Game, player: usize) -> String {
    match game.player_label(player) {
        label if label.is_empty() || label == format!("Player {}", player + 1) => {
            (player + 1).to_string()
        }
        label => format!("{} {label}", player + 1),
    }
}

/// A table's header, with a gap of each concept between the `first` columns and the `last`.
fn around_gaps(first: &[&str], last: &str) -> Vec<String> {
    let gaps = Concept::ALL.iter().map(|concept| format!("{concept} gap"));
    let first = first.iter().map(ToString::to_string);
    first.chain(gaps).chain([last.to_owned()]).collect()
}

/// Each player's gaps and utility.
pub fn gaps(game: &Game, players: &[Gaps]) -> String {
    let figures = Figures::of(game);
    let row = |(player, gaps): (usize, &Gaps)| {
        let mut row = vec![player_name(game, player)];
        row.extend(Concept::ALL.iter().map(|&concept| number(gaps.of(concept))));
        row.push(figures.utility(player, gaps.utility));
        row
    };
    let rows = players.iter().enumerate().map(row);
    table(&around_gaps(&["player"], "utility"), 1, rows)
}

/// Each player's infosets and sequences.
pub fn player_sizes(game: &Game) -> String {
    let row = |player| {
        let own = game.player(player);
        vec![
            player_name(game, player),
            own.infosets().len().to_string(),
            own.sequences().len().to_string(),
        ]
    };
    table(
        &["player", "infosets", "sequences"],
        1,
        (0..game.players()).map(row),
    )
}

/// The paper's size table: one figure if all players share it, and else one for each.
pub fn sizes(games: &[NamedGame]) -> String {
    let row = |NamedGame { name, game, .. }: &NamedGame| {
        let each = |size: fn(&icfr::PlayerTable) -> usize| {
            let sizes: Vec<_> = (0..game.players())
                .map(|player| size(game.player(player)).to_string())
                .collect();
            if sizes.iter().all(|size| *size == sizes[0]) {
                sizes[0].clone()
            } else {
                sizes.join(", ")
            }
        };
        vec![
            name.clone(),
            game.players().to_string(),
            each(|own| own.infosets().len()),
            each(|own| own.sequences().len()),
            game.leaves().len().to_string(),
        ]
    };
    table(
        &["game", "players", "infosets", "sequences", "leaves"],
        1,
        games.iter().map(row),
    )
}

/// Where each algorithm ended on each game. Those of `games` that are at hand set the digits.
pub fn finals(finals: &[Final], games: &[NamedGame]) -> String {
    let game_of = |end: &Final| games.iter().find(|named| named.name == end.game);
    let row = |end: &Final| {
        let rounds = match end.iterations {
            (fewest, most) if fewest == most => most.to_string(),
            (fewest, most) => format!("{fewest} to {most}"),
        };
        let gap = |&concept| match end.of(concept) {
            it if end.seeds > 1 && concept == Concept::Efce => {
                format!("{} ± {}", number(it.mean), number(it.std))
            }
            it => number(it.mean),
        };
        let figures = game_of(end).map_or_else(Figures::default, |it| Figures::of(&it.game));
        let utilities = end.players.iter().map(|gaps| gaps.utility);
        let (game, algorithm) = (end.game.clone(), end.algorithm.clone());
        let mut row = vec![game, algorithm, end.seeds.to_string(), rounds];
        row.extend(Concept::ALL.iter().map(gap));
        row.push(figures.welfare(utilities, end.welfare.mean));
        row
    };
    let header = around_gaps(&["game", "algorithm", "seeds", "rounds"], "welfare");
    let mut lines = vec![table(&header, 2, finals.iter().map(row))];
    if finals.iter().any(|end| end.seeds > 1) {
        lines.push("Gaps are the largest among the players: the mean over seeds, ± its standard deviation.".to_owned());
    }
    for end in finals {
        let (algorithm, game) = (printable(&end.algorithm), printable(&end.game));
        let endings = endings(end, game_of(end)).into_iter();
        lines.extend(endings.map(|ending| format!("{algorithm} on {game}: {ending}.")));
    }
    lines.join("\n")
}

/// Why runs ended, where that was not what the user asked for.
fn endings(end: &Final, named: Option<&NamedGame>) -> Vec<String> {
    const MISSED: &str = "did not reach the target gap";
    let (missed, endings) = (end.short_of_target > 0, end.endings);
    let is_rounding = |named: &NamedGame| end.efce.mean <= ROUNDINGS * named.rounding();
    let below_rounding = format!("{MISSED}, which is below what floating point can certify");
    let out_of_rounds = if missed && named.is_some_and(is_rounding) {
        below_rounding.clone()
    } else {
        format!("{MISSED}; allow more iterations")
    };
    let (out_of_time, at_precision) = if missed {
        (format!("{MISSED} within the time limit"), below_rounding)
    } else {
        let at_precision = "stopped at a gap as small as floating point can certify";
        ("stopped at the time limit".into(), at_precision.into())
    };
    let out_of_time = format!("{out_of_time}; --resume with a higher --time-limit goes on");
    let all = [
        (if missed { endings.iterations } else { 0 }, out_of_rounds),
        (endings.time_limit, out_of_time),
        (endings.precision, at_precision),
    ];
    let some = all.into_iter().filter(|(count, _)| *count > 0);
    some.map(|(count, why)| format!("{count} of {} runs {why}", end.seeds))
        .collect()
}
