//! The tables that commands print.

use icfr::{Final, Game, Gaps, NamedGame, Spread};
use icfr_play::Figures;
use icfr_text::number;
use icfr_text::printable;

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

/// Each player's gaps and utility.
pub fn gaps(game: &Game, players: &[Gaps]) -> String {
    let figures = Figures::of(game);
    let row = |(player, gaps): (usize, &Gaps)| {
        let values = [gaps.efce, gaps.efcce, gaps.nfcce].map(number);
        [player_name(game, player)]
            .into_iter()
            .chain(values)
            .chain([figures.utility(player, gaps.utility)])
            .collect()
    };
    table(
        &["player", "EFCE gap", "EFCCE gap", "NFCCE gap", "utility"],
        1,
        players.iter().enumerate().map(row),
    )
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
        let (infosets, sequences) = (
            each(|own| own.infosets().len()),
            each(|own| own.sequences().len()),
        );
        vec![
            name.clone(),
            game.players().to_string(),
            infosets,
            sequences,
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
    let row = |end: &Final| {
        let rounds = match end.iterations {
            (fewest, most) if fewest == most => most.to_string(),
            (fewest, most) => format!("{fewest} to {most}"),
        };
        let Spread { mean, std, .. } = end.efce;
        let efce = if end.seeds > 1 {
            format!("{} ± {}", number(mean), number(std))
        } else {
            number(mean)
        };
        let named = games.iter().find(|named| named.name == end.game);
        let figures = named
            .map(|named| Figures::of(&named.game))
            .unwrap_or_default();
        let utilities = end.players.iter().map(|gaps| gaps.utility);
        let names = [
            end.game.clone(),
            end.algorithm.clone(),
            end.seeds.to_string(),
            rounds,
            efce,
        ];
        names
            .into_iter()
            .chain([end.efcce, end.nfcce].map(|spread| number(spread.mean)))
            .chain([figures.welfare(utilities, end.welfare.mean)])
            .collect()
    };
    let header = [
        "game",
        "algorithm",
        "seeds",
        "rounds",
        "EFCE gap",
        "EFCCE gap",
        "NFCCE gap",
        "welfare",
    ];
    let mut lines = vec![table(&header, 2, finals.iter().map(row))];
    if finals.iter().any(|end| end.seeds > 1) {
        lines.push("Gaps are the largest among the players: the mean over seeds, ± its standard deviation.".to_owned());
    }
    for end in finals {
        let named = games.iter().find(|named| named.name == end.game);
        let (algorithm, game) = (printable(&end.algorithm), printable(&end.game));
        let endings = endings(end, named).into_iter();
        lines.extend(endings.map(|ending| format!("{algorithm} on {game}: {ending}.")));
    }
    lines.join("\n")
}

/// Why runs ended, where that was not what the user asked for.
fn endings(end: &Final, named: Option<&NamedGame>) -> Vec<String> {
    const MISSED: &str = "did not reach the target gap";
    let (missed, endings) = (end.short_of_target > 0, end.endings);
    let is_rounding = |named: &NamedGame| end.efce.mean <= ROUNDINGS * named.rounding();
    let out_of_rounds = if missed && named.is_some_and(is_rounding) {
        format!("{MISSED}, which is below what floating point can certify")
    } else {
        format!("{MISSED}; allow more iterations")
    };
    let (out_of_time, at_precision) = if missed {
        (
            format!("{MISSED} within the time limit"),
            format!("{MISSED}, which is below what floating point can certify"),
        )
    } else {
        (
            "stopped at the time limit".to_owned(),
            "stopped at a gap as small as floating point can certify".to_owned(),
        )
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
