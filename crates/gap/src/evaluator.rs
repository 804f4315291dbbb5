//! Fills a ledger from strategy profiles alone.

use std::borrow::Cow;

use icfr_control::{Control, Halt};
use icfr_game::compact::Units;
use icfr_game::{Game, Profile};

use crate::ledger::add_infoset;
use crate::sparse::SparseWalk;
use crate::{Gaps, InvalidPlay, Ledger, Routes, SMALLEST_TOTAL};

/// How many leaves are worked on at once.
const BLOCK: usize = 512;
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
    /// û of one player, by sequence.
    values: Vec<f64>,
    walk: SparseWalk,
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
            walk: SparseWalk::default(),
        }
    }

    /// About the most bytes that an evaluator of `game` takes, while it adds a profile or finds gaps.
    #[doc(hidden)]
    pub fn bytes(game: &Game) -> u64 {
        let tables = || (0..game.players()).map(|player| game.player(player));
        let sums = tables().map(|it| 8 * it.cells() + 48 * it.sequences().len());
        let responses = tables().map(|it| 16 * it.cells() + 64 * it.infosets().len());
        (sums.sum::<usize>() + responses.max().unwrap_or(0)) as u64
    }

    /// The same, but summing in whole [`Units`] where the game has them, as the kernels do. Regret
    /// matching jumps at a tie, so a learner would stray from them if rounding split one.
    #[doc(hidden)] // SHIM
    pub fn keeping_ties(mut self, game: &Game) -> Self {
        for (player, scale) in self.whole_scales.iter_mut().enumerate() {
            let units = Units::new(game, player);
            *scale = units.whole_up_to.map(|_| units.scale);
        }
        self
    }

    /// The same, but finding [`Self::sizes`] along with the utilities, which saves a second pass.
    #[doc(hidden)] // SHIM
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
            self.refuse(fault);
        }
    }

    fn refuse(&mut self, fault: InvalidPlay) {
        self.fault.get_or_insert(fault);
        self.ledger.weight = f64::NAN;
    }

    /// The same, but an invalid profile or weight is refused, and leaves the evaluator as it was.
    pub fn try_observe(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
    ) -> Result<(), InvalidPlay> {
        self.add(game, profile, weight, |it| {
            if it.sizes.is_empty() {
                it.compute_utilities::<false>(game);
            } else {
                it.compute_utilities::<true>(game);
            }
        })
    }

    /// [`Self::observe`] under a `control`. After a halt every gap is infinite.
    ///
    /// With `routes` it visits only the leaves that one player's deviation reaches, which is quicker
    /// where few choices are mixed. The profile must then be valid, and only the ledger changes.
    #[doc(hidden)]
    pub fn observe_with(
        &mut self,
        game: &Game,
        routes: Option<&Routes>,
        profile: &Profile,
        weight: f64,
        control: &Control,
    ) -> Result<(), Halt> {
        let mut outcome = Ok(());
        if let Some(routes) = routes {
            outcome =
                (self.walk).observe((game, routes), profile, weight, &mut self.ledger, control);
            self.rounds += 1;
        } else {
            self.observe(game, profile, weight);
        }
        (outcome.and(control.check())).inspect_err(|_| self.ledger.weight = f64::NAN)
    }

    /// [`Self::try_observe`] for a caller who finds the utilities: `sum` writes them, given the reach
    /// vectors. The gaps are then only as right as it is.
    #[doc(hidden)]
    pub fn observe_utilities(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
        sum: impl FnOnce(&[Vec<f64>], &mut [Vec<f64>]),
    ) -> Result<(), InvalidPlay> {
        self.add(game, profile, weight, |it| {
            sum(&it.reach, &mut it.utilities);
        })
    }

    /// Checks `profile`, has `sum` go from its reach vectors to its utilities, and adds to the ledger.
    fn add(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
        sum: impl FnOnce(&mut Self),
    ) -> Result<(), InvalidPlay> {
        let profile = InvalidPlay::check(game, self.rounds + 1, profile, weight)?;
        for (player, reach) in self.reach.iter_mut().enumerate() {
            profile.write_reach(game, player, reach);
        }
        sum(self);
        for (player, sums) in self.ledger.players.iter_mut().enumerate() {
            let (table, strategy) = (game.player(player), profile.strategy(player));
            self.values.clear();
            (self.values).extend(self.utilities[player].iter().map(|it| it * sums.scale));
            for infoset in table.infosets().rev() {
                let vectors = (strategy, &self.reach[player][..], &self.values[..]);
                let followed = add_infoset(table, infoset, vectors, weight, &mut sums.cells);
                self.values[table.parent(infoset).index()] += followed;
            }
            sums.utility += weight * self.values[0];
        }
        self.ledger.weight += weight;
        self.rounds += 1;
        Ok(())
    }

    /// Adds the profiles that `other`, an evaluator of the same game, has seen.
    #[doc(hidden)]
    pub fn absorb(&mut self, other: Self) {
        self.ledger.absorb(&other.ledger);
        self.rounds += other.rounds;
        self.fault = self.fault.take().or(other.fault);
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
    #[doc(hidden)] // SHIM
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
            .unwrap_or_else(|_| vec![Gaps::unknown(); game.players()])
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
}
