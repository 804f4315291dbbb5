// SHIM: this file and least_squares.rs are now in `icfr_mixture`.
//! Reweighs a pool of plays so that their blend has a small EFCE gap.
//!
//! What one trigger gains by one plan is a sum of cells of the ledger, and so is linear in the weights.
//! Such a sum is a *cut*. The weights make the positive cuts small, in the sense of least squares; then
//! the best responses to that blend give more cuts, and so on. Few plays keep a weight: at most one more
//! than there are cuts that cannot be made negative.

use std::collections::BTreeSet;

use icfr_game::Game;

use crate::best_response::Responses;
use crate::least_squares::minimise;
use crate::ledger::Ledger;

/// A trigger that gains less than this share of the most gets no cut yet.
const WORTH_A_CUT: f64 = 0.05;
/// Most cuts that are added at once.
const MOST_NEW_CUTS: usize = 1000;
/// Newton steps between two rounds of cuts.
const STEPS: usize = 6;

/// The ledger of one play: its cells that are not 0, one player's after another's.
#[derive(Clone, Debug)]
struct Column {
    cells: Box<[u32]>,
    sums: Box<[f64]>,
}

impl Column {
    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.cells
            .iter()
            .map(|&cell| cell as usize)
            .zip(self.sums.iter().copied())
    }
}

#[derive(Clone, Debug)]
struct Cut {
    player: usize,
    cells: Box<[u32]>,
    /// By play: its gain, times the player's scale.
    gains: Vec<f64>,
}

impl Cut {
    fn gain(&self, weights: &[f64]) -> f64 {
        mean(&self.gains, weights)
    }
}

/// A pool of plays, each with a weight. What it proposes is no certificate: evaluate the blend.
#[derive(Clone, Debug)]
pub struct Blend {
    /// One for each play, in the order in which they came.
    pub weights: Vec<f64>,
    columns: Vec<Column>,
    cuts: Vec<Cut>,
    /// By player: what their gains are multiplied by before they are compared with the others'.
    scales: Vec<f64>,
    /// Where each player's cells start, and where the last one's end.
    starts: Vec<usize>,
    /// About how many multiplications it has made.
    pub work: u64,
}

impl Blend {
    /// An empty pool.
    pub fn new(game: &Game) -> Self {
        Self::scaled(game, vec![1.0; game.players()])
    }

    /// An empty pool in which each player's gains count times their scale.
    pub fn scaled(game: &Game, scales: Vec<f64>) -> Self {
        let mut starts = vec![0];
        for player in 0..game.players() {
            starts.push(starts[player] + game.player(player).cells());
        }
        Self {
            weights: Vec::new(),
            columns: Vec::new(),
            cuts: Vec::new(),
            scales,
            starts,
            work: 0,
        }
    }

    /// Adds the play whose sums are in `ledger`. Its `weight` may be 0, but not every play's.
    pub fn push(&mut self, ledger: &Ledger, weight: f64) {
        let mut means = Vec::with_capacity(self.starts[self.scales.len()]);
        for sums in &ledger.players {
            let factor = 1.0 / (sums.scale * ledger.weight);
            means.extend(sums.cells.iter().map(|sum| sum * factor));
        }
        for cut in &mut self.cuts {
            cut.gains
                .push(self.scales[cut.player] * total(&means, &cut.cells));
        }
        // Whether a cell is 0 cannot be predicted, so each is written and only the others are counted.
        let (mut cells, mut kept) = (vec![0; means.len()], 0);
        for cell in 0..means.len() {
            (cells[kept], means[kept]) = (cell as u32, means[cell]);
            kept += usize::from(means[kept] != 0.0);
        }
        self.columns.push(Column {
            cells: cells[..kept].into(),
            sums: means[..kept].into(),
        });
        self.weights.push(weight);
    }

    /// Empties the pool.
    pub fn clear(&mut self) {
        (self.weights, self.columns, self.cuts) = Default::default();
    }

    /// About how many bytes the pool takes.
    pub fn bytes(&self) -> usize {
        let cuts = self
            .cuts
            .iter()
            .map(|cut| 4 * cut.cells.len() + 8 * cut.gains.len());
        self.columns
            .iter()
            .map(|column| 12 * column.cells.len())
            .chain(cuts)
            .sum()
    }

    /// Drops the plays of no weight, from here and from `plays`, which has an item for each.
    pub fn drop_unused<T>(&mut self, plays: &mut Vec<T>) {
        fn keep<T>(items: &mut Vec<T>, weights: &[f64]) {
            let mut weights = weights.iter();
            items.retain(|_| weights.next().is_some_and(|&weight| weight > 0.0));
        }
        keep(plays, &self.weights);
        keep(&mut self.columns, &self.weights);
        self.cuts
            .iter_mut()
            .for_each(|cut| keep(&mut cut.gains, &self.weights));
        self.weights.retain(|&weight| weight > 0.0);
    }

    /// The cells of all players in the blend.
    fn sum(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.starts[self.scales.len()]];
        for (column, &weight) in self
            .columns
            .iter()
            .zip(&self.weights)
            .filter(|it| *it.1 > 0.0)
        {
            column
                .entries()
                .for_each(|(cell, sum)| sums[cell] += weight * sum);
        }
        sums
    }

    /// Each cut as numbers, to save: its player, and then its cells.
    pub fn cuts(&self) -> impl Iterator<Item = Vec<f64>> {
        self.cuts.iter().map(|cut| {
            [cut.player as u32]
                .iter()
                .chain(&cut.cells)
                .map(|&it| it.into())
                .collect()
        })
    }

    /// Takes back what [`Self::cuts`] gave, before any play is added. Says whether it fits the game.
    pub fn restore_cut(&mut self, saved: &[f64]) -> bool {
        let Some((&player, cells)) = saved.split_first() else {
            return false;
        };
        let (player, cells) = (player as usize, cells.iter().map(|&cell| cell as u32));
        let fits = player < self.scales.len()
            && cells
                .clone()
                .all(|cell| (cell as usize) < self.starts[player + 1]);
        self.cuts.extend(fits.then(|| Cut {
            player,
            cells: cells.collect(),
            gains: Vec::new(),
        }));
        fits
    }

    /// Forgets the cuts that are far from positive, but for the nearest `kept`.
    pub fn forget_cuts(&mut self, kept: usize) {
        let mut slack: Vec<_> = self
            .cuts
            .iter()
            .map(|cut| cut.gain(&self.weights))
            .filter(|&it| it < 0.0)
            .collect();
        slack.sort_by(|a, b| b.total_cmp(a));
        if let Some(&least) = slack.get(kept) {
            self.cuts.retain(|cut| cut.gain(&self.weights) > least);
        }
    }

    /// Adds the cuts of the best responses to the blend. Returns its gap, and whether the cuts that were
    /// there had missed much of it.
    fn cut(&mut self, game: &Game) -> (f64, bool) {
        let (sums, mut found, mut gap) = (self.sum(), Vec::new(), 0.0_f64);
        let cells = |player: usize| &sums[self.starts[player]..self.starts[player + 1]];
        for (player, scale) in self.scales.iter().enumerate() {
            let responses = Responses::new(game.player(player), cells(player));
            let all: Vec<_> = game
                .player(player)
                .sequences()
                .map(|it| responses.gain(crate::Trigger::Recommendation(it)))
                .collect();
            let gains = (0_u32..).zip(&all).filter(|it| *it.1 > 0.0);
            found.extend(gains.map(|(sequence, gain)| (gain * scale, player, sequence)));
            gap = gap.max(largest(&all));
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = found.first().map_or(0.0, |it| it.0);
        let foreseen = self
            .cuts
            .iter()
            .map(|cut| cut.gain(&self.weights))
            .fold(0.0, f64::max);
        let known: BTreeSet<_> = self.cuts.iter().map(|cut| &cut.cells).collect();
        let cut = |&(_, player, sequence): &(f64, usize, u32)| {
            let table = game.player(player);
            let cells = crate::cells_of_gain(
                table,
                cells(player),
                crate::Trigger::Recommendation(sequence.into()),
            )
            .map(|it| (self.starts[player] + it) as u32);
            let cells = cells.collect();
            (!known.contains(&cells)).then_some(Cut {
                player,
                cells,
                gains: Vec::new(),
            })
        };
        let worthy = found.iter().take_while(|it| it.0 >= WORTH_A_CUT * most);
        let mut new: Vec<_> = worthy.filter_map(cut).take(MOST_NEW_CUTS).collect();

        let mut dense = vec![0.0; sums.len()];
        for column in &self.columns[..if new.is_empty() {
            0
        } else {
            self.columns.len()
        }] {
            column.entries().for_each(|(cell, sum)| dense[cell] = sum);
            for cut in &mut new {
                cut.gains
                    .push(self.scales[cut.player] * total(&dense, &cut.cells));
            }
            column.entries().for_each(|(cell, _)| dense[cell] = 0.0);
        }
        let read: usize = new.iter().map(|cut| cut.cells.len()).sum();
        self.work +=
            (100 * sums.len() + self.bytes() / 2 + (4 * self.columns.len() + 400) * read) as u64;
        self.cuts.extend(new);
        (gap, most > 1.1 * foreseen)
    }

    /// Improves the weights by at most this many `rounds` of cuts, and makes them sum to 1. Returns the
    /// blend's EFCE gap, which is no larger than before.
    pub fn reweigh(&mut self, game: &Game, rounds: usize) -> f64 {
        self.reweigh_within(game, rounds, &[])
    }

    /// The same under `constraints`. Each has a number for each play, whose mean should be at most 0, and
    /// counts towards the gap as a cut does.
    pub fn reweigh_within(&mut self, game: &Game, rounds: usize, constraints: &[Vec<f64>]) -> f64 {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        let cut = |blend: &mut Self| {
            let (gap, surprised) = blend.cut(game);
            let excesses = constraints.iter().map(|row| mean(row, &blend.weights));
            (excesses.fold(gap, f64::max), surprised)
        };
        let (mut best, mut idle) = ((cut(self).0, self.weights.clone()), 0);
        for _ in 0..rounds {
            self.descend(constraints);
            let (gap, surprised) = cut(self);
            idle = if surprised || gap < 0.9 * best.0 {
                0
            } else {
                idle + 1
            };
            if gap < best.0 {
                best = (gap, self.weights.clone());
            }
            if idle == 2 || gap == 0.0 {
                break;
            }
        }
        self.weights = best.1;
        best.0
    }

    /// Lowers the sum of the squares of the positive cuts and `constraints`.
    fn descend(&mut self, constraints: &[Vec<f64>]) {
        let rows = self.cuts.iter().map(|cut| &cut.gains).chain(constraints);
        let rows: Vec<_> = rows.map(Vec::as_slice).collect();
        self.work += minimise(&rows, &mut self.weights, STEPS);
    }

    /// One round of cuts that keeps its weights, whatever the gap. Returns the gap, and by player and cell
    /// the sum of the positive cuts that hold the cell.
    ///
    /// A play whose ledger is orthogonal to those regrets lets the next round lower the sum of the
    /// squares of the cuts as Blackwell's approachability does, or by more.
    pub fn approach(&mut self, game: &Game) -> (f64, Vec<Vec<f64>>) {
        self.descend(&[]);
        let (gap, _) = self.cut(game);
        let mut regrets = vec![0.0; self.starts[self.scales.len()]];
        for cut in &self.cuts {
            let excess = cut.gain(&self.weights).max(0.0);
            cut.cells
                .iter()
                .for_each(|&cell| regrets[cell as usize] += excess);
        }
        let by_player = self
            .starts
            .windows(2)
            .map(|it| regrets[it[0]..it[1]].to_vec());
        (gap, by_player.collect())
    }
}

fn mean(row: &[f64], weights: &[f64]) -> f64 {
    row.iter()
        .zip(weights)
        .map(|(it, weight)| it * weight)
        .sum()
}

fn total(sums: &[f64], cells: &[u32]) -> f64 {
    cells.iter().map(|&cell| sums[cell as usize]).sum()
}

fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().copied().fold(0.0, f64::max)
}
