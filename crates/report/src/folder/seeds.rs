//! Reduces a file of per-seed rows, in any order, keeping one record for each seed.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::Manifest;
use super::records::{self, Row};
use super::run::{End, Run};
use crate::{ReportError, ReportFault};

const COLUMNS: [&str; 9] = [
    "game",
    "algorithm",
    "seed",
    "iteration",
    "player",
    "efce",
    "efcce",
    "nfcce",
    "utility",
];

pub fn read(path: &Path, manifest: &Manifest) -> Result<Vec<Run>, ReportError> {
    let mut tallies: Vec<Tally> = Vec::new();
    let mut index = HashMap::new();
    let mut current = 0;
    records::read(path, &COLUMNS, |row| {
        let (game, algorithm) = (row.text("game"), row.text("algorithm"));
        let goes_on = |tally: &Tally| tally.run.game == game && tally.run.algorithm == algorithm;
        if !tallies.get(current).is_some_and(goes_on) {
            current = *index
                .entry((game.to_string(), algorithm.to_string()))
                .or_insert(tallies.len());
            if current == tallies.len() {
                tallies.push(Tally::new(
                    manifest,
                    game.into_owned(),
                    algorithm.into_owned(),
                )?);
            }
        }
        tallies[current].add(row)
    })?;
    let may_stop = manifest.settings.target_gap.is_some();
    tallies
        .into_iter()
        .map(|tally| tally.finish(may_stop).map_err(|fault| fault.at(path, None)))
        .collect()
}

/// Utilities that cancel to this share of their size are those of a zero-sum game.
const ROUNDING: f64 = 1e-12;

struct Tally {
    run: Run,
    /// Each seed's latest record so far, and how many players' rows are in it.
    ends: BTreeMap<u64, (End, usize)>,
}

impl Tally {
    fn new(manifest: &Manifest, game: String, algorithm: String) -> Result<Self, ReportFault> {
        let Some(listed) = manifest.games.iter().find(|listed| listed.name == game) else {
            return Err(ReportFault::UnknownGame(game));
        };
        let run = Run {
            game,
            algorithm,
            players: listed.labels(),
            ..Run::default()
        };
        Ok(Self {
            run,
            ends: BTreeMap::new(),
        })
    }

    fn add(&mut self, row: &Row) -> Result<(), ReportFault> {
        let (seed, iteration) = (row.whole("seed")?, row.count("iteration")?);
        let (player, players) = (row.count("player")? - 1, self.run.players.len());
        if player >= players as u64 {
            return Err(row.refuse("player", "one of the game's players in manifest.json"));
        }
        let gaps = [row.size("efce")?, row.size("efcce")?, row.size("nfcce")?];
        let utility = row.number("utility")?;

        let incentives = self.run.incentives.entry(iteration).or_default();
        incentives.resize_with(players, Default::default);
        for (moments, gap) in incentives[player as usize].iter_mut().zip(gaps) {
            moments.add(gap);
        }

        let (end, rows) = self.ends.entry(seed).or_default();
        if iteration > end.iteration {
            (*end, *rows) = (
                End {
                    iteration,
                    ..End::default()
                },
                0,
            );
        }
        if iteration == end.iteration {
            *rows += 1;
            end.gaps = std::array::from_fn(|concept| end.gaps[concept].max(gaps[concept]));
            end.welfare += utility;
            end.stakes += utility.abs();
            if *rows == players && end.welfare.abs() <= ROUNDING * end.stakes {
                end.welfare = 0.0;
            }
            if let Some(own) = end.utilities.get_mut(player as usize) {
                *own = utility;
            }
        }
        Ok(())
    }

    fn finish(self, may_stop: bool) -> Result<Run, ReportFault> {
        let Self { mut run, ends } = self;
        let seeds = ends.len();
        let whole_ends = ends.values().all(|&(_, rows)| rows == run.players.len());
        let whole_rounds = run.incentives.values().all(|players| {
            let count = players[0][0].count;
            players.iter().all(|gaps| gaps[0].count == count)
                && (count == seeds || may_stop && count < seeds)
        });
        if !(whole_ends && whole_rounds) {
            return Err(run.damaged());
        }
        run.incentives
            .retain(|_, players| players[0][0].count == seeds);
        run.ends = ends.into_values().map(|(end, _)| end).collect();
        Ok(run)
    }
}
