//! A digest as text for a terminal.

use std::iter::once;

use icfr_game::Game;

use crate::digest::SMALL_INFOSETS;
use crate::{Advice, Digest, names};
use icfr_text::{number, numbers};

const OUTCOMES_SHOWN: usize = 8;
const ACTIONS_SHOWN: usize = 6;

impl Digest {
    /// The likeliest outcomes and the mediator's recommendations, as lines that each end in a
    /// newline. Long lists are cut, with a count of the rest.
    pub fn render(&self, game: &Game) -> String {
        let players = names::players(game);
        let mut lines = vec!["Likeliest outcomes, with each player's payoff".to_owned()];
        lines.extend(self.outcome_lines(game, &players));
        for (player, name) in players.iter().enumerate() {
            lines.push(String::new());
            let advice = self.advice(game, player);
            if advice.is_empty() {
                lines.push(format!("{name} has no choice to make"));
            } else {
                lines.push(format!("What the mediator recommends to {name}"));
                lines.extend(advice_lines(game, player, &advice));
            }
        }
        lines.join("\n") + "\n"
    }

    fn outcome_lines(&self, game: &Game, players: &[String]) -> Vec<String> {
        let outcomes = self.outcomes(game, OUTCOMES_SHOWN);
        let row =
            |first, middle: &[String], last: &str| [&[first], middle, &[last.into()]].concat();
        let heading = row("probability".to_owned(), players, "outcome");
        let payoffs: Vec<_> = outcomes.iter().flat_map(|it| it.payoffs.clone()).collect();
        let payoffs = numbers(&payoffs);
        let rows = outcomes.iter().zip(payoffs.chunks(players.len()));
        let rows = rows.map(|(it, payoffs)| row(number(it.probability), payoffs, &it.description));
        let mut lines = align(&once(heading).chain(rows).collect::<Vec<_>>());
        let rest = self.possible_outcomes() - outcomes.len();
        if rest > 0 {
            let shown: f64 = outcomes.iter().map(|outcome| outcome.probability).sum();
            // The difference of two sums near 1 says nothing below their rounding.
            let left = match 1.0 - shown {
                ..1e-9 => "below 1e-9".to_owned(),
                left => number(left),
            };
            lines.push(format!("  and {rest} more, with probability {left} in all"));
        }
        lines
    }
}

fn advice_lines(game: &Game, player: usize, advice: &[Advice]) -> Vec<String> {
    let heading = ["at", "reached", "recommendation"].map(str::to_owned);
    let rows = advice.iter().take(SMALL_INFOSETS).map(|advice| {
        let name = |action| names::action(game, player, advice.infoset, action);
        let mix = match advice.actions.as_ref().map(|mix| describe_mix(mix, name)) {
            Some(mix) if advice.reached > 0.0 => mix,
            Some(mix) => format!("would be {mix}"),
            None => "none: earlier recommendations rule it out".to_owned(),
        };
        let reached = match advice.reached {
            0.0 => "never".to_owned(),
            reached => number(reached),
        };
        vec![names::infoset(game, player, advice.infoset), reached, mix]
    });
    let mut lines = align(&once(heading.into()).chain(rows).collect::<Vec<_>>());
    if advice.len() > SMALL_INFOSETS {
        lines.push(format!("  and {} more", advice.len() - SMALL_INFOSETS));
    }
    lines
}

/// `"enter" 0.75, "wait" 0.25`, the likeliest first, or `"enter" always`.
fn describe_mix(mix: &[f64], name: impl Fn(usize) -> String) -> String {
    let mut possible: Vec<_> = (0..mix.len()).filter(|&action| mix[action] > 0.0).collect();
    if let [only] = possible[..] {
        return format!("{} always", name(only));
    }
    possible.sort_by(|&a, &b| mix[b].total_cmp(&mix[a]));
    let rest = possible.len().saturating_sub(ACTIONS_SHOWN);
    let shown = possible.into_iter().take(ACTIONS_SHOWN);
    let parts = shown.map(|action| format!("{} {}", name(action), number(mix[action])));
    let more = (rest > 0).then(|| format!("and {rest} more"));
    parts.chain(more).collect::<Vec<_>>().join(", ")
}

/// Indented lines in which the cells of `rows` form columns.
fn align(rows: &[Vec<String>]) -> Vec<String> {
    let mut lines = vec![String::new(); rows.len()];
    for column in 0..rows[0].len() {
        let cells = || rows.iter().map(|row| &row[column]);
        let width = cells().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells()) {
            line.extend(["  ", &format!("{cell:width$}")]);
        }
    }
    for line in &mut lines {
        line.truncate(line.trim_end().len());
    }
    lines
}
