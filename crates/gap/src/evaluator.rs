//! Fills a ledger from strategy profiles alone.

use std::borrow::Cow;

use icfr_game::compact::Units;
use icfr_game::{Game, InfosetId, PlayerTable, Profile};

use crate::{Gaps, InvalidPlay, Ledger};

/// How many leaves are worked on at once.
const BLOCK: usize = 512;
/// The least total weight, so that weighted sums keep their precision.
const SMALLEST_TOTAL: f64 = 1e-100;
/// Adding this and taking it away rounds to a whole number, without a call.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Accumulates a distribution over pure or behavioural profiles, one weighted profile at a time.
#[derive(Clone, Debug)]
pub struct Evaluator {
    ledger: Ledger,
    rounds: u64,
    /// The first profile that `observe` could not take.
    fault: Option<InvalidPlay>,
    reach: Vec<Vec<f64>>,
    utilities: Vec<Vec<f64>>,
    /// By player and sequence, if they are kept: [`Self::sizes`].
    sizes: Vec<Vec<f64>>,
    /// Units in one unit of payoff, for each player whose utilities are summed in whole units.
    whole_scales: Vec<Option<f64>>,
    /// For a block of leaves: the reach of chance and the players so far, then for each player the
    /// reach of those after them. The last stays 1.
    products: Vec<f64>,
    values: Vec<f64>,
}

impl Evaluator {
    /// An evaluator that has seen nothing.
    pub fn new(game: &Game) -> Self {
        Self::resume(game, 0, Ledger::new(game))
    }

    /// An evaluator that goes on from the `ledger` of some `rounds`.
    #[doc(hidden)]
    pub fn resume(game: &Game, rounds: u64, ledger: Ledger) -> Self {
        let zeros = |player| vec![0.0; game.player(player).sequences().len()];
        let by_sequence: Vec<_> = (0..game.players()).map(zeros).collect();
        Self {
            ledger,
            rounds,
            fault: None,
            reach: by_sequence.clone(),
            utilities: by_sequence,
            sizes: Vec::new(),
            whole_scales: vec![None; game.players()],
            products: Vec::new(),
            values: Vec::new(),
        }
    }

    /// The same, but summing in whole [`Units`] where the game has them, as the kernels do. Regret
    /// matching jumps at a tie, so a learner would stray from them if rounding split one.
    #[doc(hidden)]
    pub fn keeping_ties(mut self, game: &Game) -> Self {
        for (player, scale) in self.whole_scales.iter_mut().enumerate() {
            let units = Units::new(game, player);
            *scale = units.whole_up_to.map(|_| units.scale);
        }
        self
    }

    /// The same, but finding [`Self::sizes`] along with the utilities, which saves a second pass.
    #[doc(hidden)]
    pub fn keeping_sizes(mut self) -> Self {
        self.sizes.clone_from(&self.utilities);
        self
    }

    /// Adds `profile` with a positive `weight`. Weights need not sum to 1. An infoset's probabilities
    /// must, to within 1e-5, and are scaled so that they do.
    ///
    /// After an invalid profile or weight every gap is infinite, and [`Self::try_gaps`] says why.
    pub fn observe(&mut self, game: &Game, profile: &Profile, weight: f64) {
        if let Err(fault) = self.try_observe(game, profile, weight) {
            self.fault.get_or_insert(fault);
            self.ledger.weight = f64::NAN;
        }
    }

    /// The same, but an invalid profile or weight is refused, and leaves the evaluator as it was.
    pub fn try_observe(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
    ) -> Result<(), InvalidPlay> {
        let profile = InvalidPlay::check(game, self.rounds + 1, profile, weight)?;
        for (player, reach) in self.reach.iter_mut().enumerate() {
            profile.write_reach(game, player, reach);
        }
        if self.sizes.is_empty() {
            self.compute_utilities::<false>(game);
        } else {
            self.compute_utilities::<true>(game);
        }
        for player in 0..game.players() {
            self.add_rows(
                game.player(player),
                player,
                profile.strategy(player),
                weight,
            );
        }
        self.ledger.weight += weight;
        self.rounds += 1;
        Ok(())
    }

    /// x: the reach vector of `player` in the last profile, indexed by sequence.
    pub fn reach(&self, player: usize) -> &[f64] {
        &self.reach[player]
    }

    /// v, the paper's u[I, a]: what `player` collects right after each sequence against the last
    /// profile, weighted by the probabilities of chance and the other players.
    pub fn utilities(&self, player: usize) -> &[f64] {
        &self.utilities[player]
    }

    /// By player and sequence: `Σ |term|` over the terms of the utility, which bounds its rounding.
    #[doc(hidden)]
    pub fn sizes(&self, game: &Game) -> Cow<'_, [Vec<f64>]> {
        if !self.sizes.is_empty() {
            return Cow::Borrowed(&self.sizes);
        }
        let mut again = Self::new(game).keeping_sizes();
        again.reach.clone_from(&self.reach);
        again.compute_utilities::<true>(game);
        Cow::Owned(again.sizes)
    }

    /// The sums so far.
    #[doc(hidden)]
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// The same, without a copy.
    #[doc(hidden)]
    pub fn into_ledger(self) -> Ledger {
        self.ledger
    }

    /// The gaps and utility of each player under the profiles so far.
    ///
    /// If those have no valid average, the gaps are infinite and the utilities NaN.
    pub fn gaps(&self, game: &Game) -> Vec<Gaps> {
        self.try_gaps(game)
            .unwrap_or_else(|_| vec![Gaps::UNKNOWN; game.players()])
    }

    /// The same, or why the profiles so far have no valid average.
    pub fn try_gaps(&self, game: &Game) -> Result<Vec<Gaps>, InvalidPlay> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let gaps = self.ledger.gaps(game);
        let too_light = self.rounds > 0 && self.ledger.weight < SMALLEST_TOTAL;
        if too_light || gaps.iter().any(|gaps| gaps.utility.is_nan()) {
            return Err(InvalidPlay::total(self.rounds, self.ledger.weight));
        }
        Ok(gaps)
    }

    /// A leaf's reach without one player is a product over the players before, times one over the
    /// players after. Sharing those keeps the cost linear in the number of players.
    fn compute_utilities<const SIZES: bool>(&mut self, game: &Game) {
        let players = game.players();
        let sums = self.utilities.iter_mut().chain(&mut self.sizes);
        sums.for_each(|sums| sums.fill(0.0));
        self.products.resize((players + 1) * BLOCK, 1.0);
        let in_units = self.whole_scales.iter().any(Option::is_some);
        game.leaf_blocks(BLOCK, |leaves| {
            let chances = leaves.chances();
            let (before, after) = self.products.split_at_mut(BLOCK);
            for player in (1..players).rev() {
                let (from_here, later) = after[(player - 1) * BLOCK..].split_at_mut(BLOCK);
                let (sequences, reach) = (leaves.sequences(player), &self.reach[player]);
                for ((product, later), sequence) in from_here.iter_mut().zip(later).zip(sequences) {
                    *product = *later * reach[sequence.index()];
                }
            }
            if in_units {
                before.fill(1.0);
            } else {
                before[..chances.len()].copy_from_slice(chances);
            }
            for (player, after) in after.chunks(BLOCK).enumerate() {
                let (reach, utilities) = (&self.reach[player], &mut self.utilities[player]);
                let sizes = self.sizes.get_mut(player).map_or(&mut [][..], |it| it);
                let own = leaves.sequences(player).iter().zip(leaves.payoffs(player));
                let (others, scale) = (before.iter_mut().zip(after), self.whole_scales[player]);
                for (((sequence, payoff), (before, after)), chance) in own.zip(others).zip(chances)
                {
                    let stake = match scale {
                        _ if !in_units => *payoff,
                        Some(scale) => chance * payoff * scale + ROUNDER - ROUNDER,
                        None => chance * payoff,
                    };
                    let term = *before * after * stake;
                    utilities[sequence.index()] += term;
                    if SIZES {
                        sizes[sequence.index()] += term.abs();
                    }
                    *before *= reach[sequence.index()];
                }
            }
        });
        let sums = self.utilities.iter_mut().chain(&mut self.sizes);
        for (sums, scale) in sums.zip(self.whole_scales.iter().cycle()) {
            if let Some(scale) = scale {
                sums.iter_mut().for_each(|sum| *sum /= scale);
            }
        }
    }

    fn add_rows(&mut self, table: &PlayerTable, player: usize, strategy: &[f64], weight: f64) {
        let (reach, sums) = (&self.reach[player], &mut self.ledger.players[player]);
        self.values.clear();
        self.values
            .extend(self.utilities[player].iter().map(|it| it * sums.scale));
        for infoset in table.infosets().rev() {
            self.values[table.parent(infoset).index()] += add_infoset(
                table,
                infoset,
                (strategy, reach, &self.values),
                weight,
                &mut sums.cells,
            );
        }
        sums.utility += weight * self.values[0];
    }
}

/// Adds the rows of `infoset` to `cells`, and gives the value of following the strategy there. The
/// strategy, x and û are indexed by sequence.
#[inline]
pub(crate) fn add_infoset(
    table: &PlayerTable,
    infoset: InfosetId,
    (strategy, reach, values): (&[f64], &[f64], &[f64]),
    weight: f64,
    cells: &mut [f64],
) -> f64 {
    let own = table.sequences_at(infoset).indices();
    let values = &values[own.clone()];
    let followed: f64 = values
        .iter()
        .zip(&strategy[own.clone()])
        .map(|(v, p)| v * p)
        .sum();
    let on_path = reach[own].iter().zip(values);
    let blocking = table.blocking_sequences(infoset).iter();
    let triggers = on_path.chain(blocking.map(|trigger| (&reach[trigger.index()], &followed)));
    let rows = cells[table.cells_at(infoset)].chunks_exact_mut(values.len());
    for (row, (&share, obeyed)) in rows.zip(triggers) {
        if share > 0.0 {
            for (cell, value) in row.iter_mut().zip(values) {
                *cell += weight * share * (value - obeyed);
            }
        }
    }
    followed
}
