//! Weighs some plays so that their mixture has a small EFCE gap, by cutting planes.
//!
//! What one trigger gains by one plan is a sum of cells of the ledger, and so is linear in the weights.
//! Such a sum is a *cut*. The weights make the positive cuts small, in the sense of least squares; then
//! the best responses to that mixture give more cuts, and so on. Few plays keep a weight: at most one
//! more than there are cuts that cannot be made negative.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use icfr_control::{Control, Halt};
use icfr_game::Game;
use icfr_gap::{Concept, Evaluator, Ledger, Responses, cells_of_gain};

use crate::least_squares::minimise;

/// A trigger that gains less than this share of the most gets no cut yet.
const WORTH_A_CUT: f64 = 0.05;
/// Most cuts that are added at once.
const MOST_NEW_CUTS: usize = 1000;

/// A play, and the cells of its ledger that are not 0. Cells are numbered through all the players.
#[derive(Clone, Debug)]
struct Component<T> {
    play: T,
    cells: Arc<[u32]>,
    means: Arc<[f64]>,
}

impl<T> Component<T> {
    fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        let cells = self.cells.iter().map(|&cell| cell as usize);
        cells.zip(self.means.iter().copied())
    }
}

#[derive(Clone, Debug)]
struct Cut {
    player: usize,
    cells: Arc<[u32]>,
    /// By component: its gain, times the player's scale.
    gains: Vec<f64>,
}

impl Cut {
    fn new(player: usize, cells: impl Iterator<Item = usize>) -> Self {
        Self {
            player,
            cells: cells.map(|cell| cell as u32).collect(),
            gains: Vec::new(),
        }
    }

    /// Adds the gain in a component that has these `means` in all cells.
    fn push(&mut self, means: &[f64], scales: &[f64]) {
        let gain: f64 = self.cells.iter().map(|&cell| means[cell as usize]).sum();
        self.gains.push(scales[self.player] * gain);
    }
}

/// Plays, each known by a `T`, with a weight. A clone shares what is large.
#[derive(Clone, Debug)]
pub struct Mixture<T> {
    /// One for each play, in the order in which they came.
    pub weights: Vec<f64>,
    /// About how many multiplications it has made.
    pub work: u64,
    /// No cut is added that would take [`Self::bytes`] past this. At first there is no limit.
    pub most_bytes: usize,
    components: Vec<Component<T>>,
    cuts: Vec<Cut>,
    /// By player: what their gains are multiplied by before they are compared with the others'.
    scales: Vec<f64>,
    /// Where each player's cells start, and where the last one's end.
    starts: Vec<usize>,
}

/// What [`Mixture::approach`] finds.
#[derive(Debug)]
pub struct Approach {
    /// The mixture's EFCE gap.
    pub gap: f64,
    /// By player and cell: the sum of the positive cuts that hold the cell.
    pub regrets: Vec<Vec<f64>>,
}

impl<T> Mixture<T> {
    /// No plays yet. Each player's gains count times their entry in `scales`.
    pub fn new(game: &Game, scales: Vec<f64>) -> Self {
        let mut starts = vec![0];
        (0..game.players()).for_each(|it| starts.push(starts[it] + game.player(it).cells()));
        Self {
            weights: Vec::new(),
            work: 0,
            most_bytes: usize::MAX,
            components: Vec::new(),
            cuts: Vec::new(),
            scales,
            starts,
        }
    }

    /// About the most that a call takes beyond [`Self::bytes`] and 12 bytes for each pair of plays.
    pub fn scratch_bytes(game: &Game) -> u64 {
        Evaluator::bytes(game) + 8 * game.cells() as u64
    }

    /// About how many bytes the ledgers and the cuts take.
    pub fn bytes(&self) -> usize {
        let ledgers = self.components.iter().map(|it| 12 * it.cells.len());
        let cuts = (self.cuts.iter()).map(|cut| 4 * cut.cells.len() + 8 * cut.gains.len());
        ledgers.chain(cuts).sum()
    }

    /// How many plays there are.
    #[allow(clippy::len_without_is_empty, reason = "nobody asks")]
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Each play, with its weight.
    pub fn weighted(&self) -> impl Iterator<Item = (&T, f64)> {
        let plays = self.components.iter().map(|it| &it.play);
        plays.zip(self.weights.iter().copied())
    }

    /// Adds `play`, whose sums are in `ledger`. Its `weight` may be 0, but not every play's.
    pub fn push(&mut self, play: T, ledger: &Ledger, weight: f64) {
        let mut means = Vec::with_capacity(self.cells());
        for sums in &ledger.players {
            let factor = 1.0 / (sums.scale * ledger.weight);
            means.extend(sums.cells.iter().map(|sum| sum * factor));
        }
        (self.cuts.iter_mut()).for_each(|cut| cut.push(&means, &self.scales));
        // Whether a cell is 0 cannot be predicted, so each is written and only the others are counted.
        let (mut cells, mut kept) = (vec![0; means.len()], 0);
        for cell in 0..means.len() {
            (cells[kept], means[kept]) = (cell as u32, means[cell]);
            kept += usize::from(means[kept] != 0.0);
        }
        let (cells, means) = (cells[..kept].into(), means[..kept].into());
        self.components.push(Component { play, cells, means });
        self.weights.push(weight);
    }

    /// Drops all plays and cuts.
    pub fn clear(&mut self) {
        (self.weights, self.components, self.cuts) = Default::default();
    }

    /// Drops the plays of no weight.
    pub fn drop_unused(&mut self) {
        fn keep<T>(items: &mut Vec<T>, weights: &[f64]) {
            let mut weights = weights.iter();
            items.retain(|_| weights.next().is_some_and(|&weight| weight > 0.0));
        }
        keep(&mut self.components, &self.weights);
        (self.cuts.iter_mut()).for_each(|cut| keep(&mut cut.gains, &self.weights));
        self.weights.retain(|&weight| weight > 0.0);
    }

    /// Drops those, and at least the `count` lightest.
    pub fn drop_lightest(&mut self, count: usize) {
        let mut order: Vec<_> = (0..self.len()).collect();
        order.sort_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]));
        order[..count].iter().for_each(|&at| self.weights[at] = 0.0);
        self.drop_unused();
    }

    /// Each cut as numbers, to save: its player, and then its cells.
    pub fn cuts(&self) -> impl Iterator<Item = Vec<f64>> {
        self.cuts.iter().map(|cut| {
            let cells = cut.cells.iter().map(|&cell| cell.into());
            std::iter::once(cut.player as f64).chain(cells).collect()
        })
    }

    /// Takes back what [`Self::cuts`] gave, before any play is added. Says whether it fits the game.
    pub fn restore_cut(&mut self, saved: &[f64]) -> bool {
        let mut numbers = saved.iter().map(|&it| it as usize);
        let fits = |&player: &usize| player < self.scales.len();
        let cut = numbers.next().filter(fits).map(|it| Cut::new(it, numbers));
        let cut = cut.filter(|cut| {
            let end = self.starts[cut.player + 1];
            cut.cells.iter().all(|&cell| (cell as usize) < end)
        });
        cut.map(|cut| self.cuts.push(cut)).is_some()
    }

    /// Forgets the cuts that are far from positive, but for the nearest `kept`.
    pub fn forget_cuts(&mut self, kept: usize) {
        let gain = |cut: &Cut| mean(&cut.gains, &self.weights);
        let mut slack: Vec<_> = self.cuts.iter().map(gain).filter(|&it| it < 0.0).collect();
        slack.sort_by(|a, b| b.total_cmp(a));
        if let Some(&least) = slack.get(kept) {
            self.cuts.retain(|cut| gain(cut) > least);
        }
    }

    /// Improves the weights by at most this many `rounds` of cuts, and makes them sum to 1. Returns the
    /// mixture's EFCE gap, which is no larger than before.
    ///
    /// Each of the `constraints` has a number for each play, whose mean should be at most 0, and counts
    /// towards the gap as a cut does.
    pub fn reweigh(
        &mut self,
        game: &Game,
        rounds: usize,
        constraints: &[Vec<f64>],
        control: &Control,
    ) -> Result<f64, Halt> {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        let separate = |mixture: &mut Self| {
            let (gap, surprised) = mixture.separate(game, control)?;
            let excesses = constraints.iter().map(|row| mean(row, &mixture.weights));
            Ok((excesses.fold(gap, f64::max), surprised))
        };
        let (mut least, mut best, mut idle) = (separate(self)?.0, self.weights.clone(), 0);
        for _ in 0..rounds {
            self.descend(constraints, control)?;
            let (gap, surprised) = separate(self)?;
            let has_advanced = surprised || gap < 0.9 * least;
            idle = if has_advanced { 0 } else { idle + 1 };
            if gap < least {
                (least, best) = (gap, self.weights.clone());
            }
            if idle == 2 || gap == 0.0 {
                break;
            }
        }
        self.weights = best;
        Ok(least)
    }

    /// One round of cuts that keeps its weights, whatever the gap.
    ///
    /// A play whose ledger is orthogonal to the regrets lets the next round lower the sum of the
    /// squares of the cuts as Blackwell's approachability does, or by more.
    pub fn approach(&mut self, game: &Game, control: &Control) -> Result<Approach, Halt> {
        self.descend(&[], control)?;
        let (gap, _) = self.separate(game, control)?;
        let mut all = vec![0.0; self.cells()];
        for cut in &self.cuts {
            let excess = mean(&cut.gains, &self.weights).max(0.0);
            cut.cells.iter().for_each(|&it| all[it as usize] += excess);
        }
        let regrets = (0..game.players()).map(|it| all[self.cells_of(it)].to_vec());
        let regrets = regrets.collect();
        Ok(Approach { gap, regrets })
    }

    /// Lowers the sum of the squares of the positive cuts and `constraints`.
    fn descend(&mut self, constraints: &[Vec<f64>], control: &Control) -> Result<(), Halt> {
        let rows = self.cuts.iter().map(|cut| &cut.gains).chain(constraints);
        let rows: Vec<_> = rows.map(Vec::as_slice).collect();
        self.work += minimise(&rows, &mut self.weights, control)?;
        Ok(())
    }

    /// Adds the cuts of the best responses to the mixture. Returns its gap, and whether the cuts that
    /// were there had missed much of it.
    fn separate(&mut self, game: &Game, control: &Control) -> Result<(f64, bool), Halt> {
        let (mut means, mut pace) = (vec![0.0; self.cells()], control.pace(1 << 20));
        let weighted = self.components.iter().zip(&self.weights);
        for (component, weight) in weighted.filter(|it| *it.1 > 0.0) {
            (component.entries()).for_each(|(cell, mean)| means[cell] += weight * mean);
            pace.step(component.cells.len())?;
        }
        let (mut gaining, mut gap) = (Vec::new(), 0.0_f64);
        for (player, scale) in self.scales.iter().enumerate() {
            let table = game.player(player);
            let responses = Responses::new(table, &means[self.cells_of(player)], control)?;
            let gains = (Concept::Efce.triggers(table)).map(|it| (it, responses.gain(it)));
            gains.filter(|it| it.1 > 0.0).for_each(|(trigger, gain)| {
                gaining.push((gain * scale, player, trigger));
                gap = gap.max(gain);
            });
            pace.step(table.cells())?;
        }
        gaining.sort_by(|a, b| b.0.total_cmp(&a.0));
        let most = gaining.first().map_or(0.0, |it| it.0);
        let foreseen = self.cuts.iter().map(|cut| mean(&cut.gains, &self.weights));
        let foreseen = foreseen.fold(0.0, f64::max);

        let known: BTreeSet<_> = self.cuts.iter().map(|cut| &cut.cells).collect();
        let (mut new, mut bytes) = (Vec::new(), self.bytes());
        for &(_, player, trigger) in gaining.iter().take_while(|it| it.0 >= WORTH_A_CUT * most) {
            let (table, own) = (game.player(player), self.cells_of(player));
            let cells = cells_of_gain(table, &means[own.clone()], trigger);
            let cut = Cut::new(player, cells.map(|cell| own.start + cell));
            pace.step(table.cells())?;
            if !known.contains(&cut.cells) {
                bytes += 4 * cut.cells.len() + 8 * self.len();
                new.extend((bytes <= self.most_bytes).then_some(cut));
            }
            if new.len() == MOST_NEW_CUTS || bytes > self.most_bytes {
                break;
            }
        }
        let read: usize = new.iter().map(|cut| cut.cells.len()).sum();
        if !new.is_empty() {
            means.fill(0.0);
            for component in &self.components {
                (component.entries()).for_each(|(cell, mean)| means[cell] = mean);
                (new.iter_mut()).for_each(|cut| cut.push(&means, &self.scales));
                component.entries().for_each(|(cell, _)| means[cell] = 0.0);
                pace.step(read + component.cells.len())?;
            }
        }
        self.work += (100 * means.len() + self.bytes() / 2 + (4 * self.len() + 400) * read) as u64;
        self.cuts.extend(new);
        Ok((gap, most > 1.1 * foreseen))
    }

    fn cells(&self) -> usize {
        self.starts[self.scales.len()]
    }

    fn cells_of(&self, player: usize) -> Range<usize> {
        self.starts[player]..self.starts[player + 1]
    }
}

fn mean(row: &[f64], weights: &[f64]) -> f64 {
    let terms = row.iter().zip(weights).map(|(it, weight)| it * weight);
    terms.sum()
}
