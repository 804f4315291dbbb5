//! The tables that commands print.

use icfr::{Final, Game, Gaps, NamedGame, Spread};
use icfr_play::{Figures, number};

use crate::table::table;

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
    for end in finals.iter().filter(|end| end.short_of_target > 0) {
        lines.push(format!(
            "{} on {}: {} of {} runs did not reach the target gap; allow more iterations.",
            end.algorithm,
            icfr_text::printable(&end.game),
            end.short_of_target,
            end.seeds
        ));
    }
    lines.join("\n")
}
