//! Fills a ledger from strategy profiles alone.

use icfr_control::{Control, Halt};
use icfr_game::{Game, Profile};

use crate::sparse::SparseWalk;
use crate::utilities::sum_leaves;
use crate::{Gaps, InvalidPlay, Ledger, Routes, SMALLEST_TOTAL};

/// Accumulates a distribution over pure or behavioural profiles, one weighted profile at a time.
#[derive(Clone, Debug)]
pub struct Evaluator {
    ledger: Ledger,
    rounds: u64,
    /// The first profile that `observe` could not take.
    fault: Option<InvalidPlay>,
    reach: Vec<Vec<f64>>,
    utilities: Vec<Vec<f64>>,
    /// Scratch for [`sum_leaves`].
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
        Self {
            ledger,
            rounds,
            fault: None,
            reach: game.zeros_by_sequence(),
            utilities: game.zeros_by_sequence(),
            products: Vec::new(),
            values: Vec::new(),
            walk: SparseWalk::default(),
        }
    }

    /// About the most bytes that an evaluator of `game` takes, while it adds a profile or finds gaps.
    #[doc(hidden)]
    pub fn bytes(game: &Game) -> u64 {
        let tables = || game.tables().iter();
        let sums = tables().map(|it| 8 * it.cells() + 48 * it.sequences().len());
        let responses = tables().map(|it| 16 * it.cells() + 64 * it.infosets().len());
        (sums.sum::<usize>() + responses.max().unwrap_or(0)) as u64
    }

    /// Adds `profile` with a positive `weight`. Weights need not sum to 1. An infoset's probabilities
    /// must, to within 1e-5, and are scaled so that they do.
    ///
    /// After an invalid profile or weight every gap is infinite, and [`Self::try_gaps`] says why.
    pub fn observe(&mut self, game: &Game, profile: &Profile, weight: f64) {
        let added = self.try_observe(game, profile, weight);
        added.unwrap_or_else(|fault| self.refuse(fault));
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
        self.observe_leaves(game, profile, weight, None)
    }

    fn observe_leaves(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
        control: Option<&Control>,
    ) -> Result<(), InvalidPlay> {
        let mut products = std::mem::take(&mut self.products);
        let added = self.add(game, profile, weight, control, |reach, utilities| {
            sum_leaves(game, reach, utilities, &mut products, control);
        });
        self.products = products;
        added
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
        let mut walked = Ok(());
        if let Some(routes) = routes {
            walked = (self.walk).observe(game, routes, profile, weight, &mut self.ledger, control);
            self.rounds += 1;
        } else if let Err(fault) = self.observe_leaves(game, profile, weight, Some(control)) {
            self.refuse(fault);
        }
        // A halt lasts, so this also finds one that ended the dense sums early.
        (walked.and_then(|()| control.check())).inspect_err(|_| {
            (self.ledger.weight, self.walk) = (f64::NAN, SparseWalk::default());
        })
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
        self.add(game, profile, weight, None, sum)
    }

    /// The same, but it stops part of the way if `control` is halted.
    fn add(
        &mut self,
        game: &Game,
        profile: &Profile,
        weight: f64,
        control: Option<&Control>,
        sum: impl FnOnce(&[Vec<f64>], &mut [Vec<f64>]),
    ) -> Result<(), InvalidPlay> {
        let profile = InvalidPlay::check(game, self.rounds + 1, profile, weight)?;
        for (player, reach) in self.reach.iter_mut().enumerate() {
            profile.write_reach(game, player, reach);
        }
        sum(&self.reach, &mut self.utilities);
        // The first profile touches every page of the ledger, which can take seconds.
        let mut pace = control.map(|it| it.pace(1 << 18));
        for (player, sums) in self.ledger.players.iter_mut().enumerate() {
            let (table, strategy) = (game.player(player), profile.strategy(player));
            self.values.clear();
            (self.values).extend(self.utilities[player].iter().map(|it| it * sums.scale));
            let (reach, values) = (&self.reach[player], &mut self.values);
            for infoset in table.infosets().rev() {
                let cells = table.cells_at(infoset).len();
                if pace.as_mut().is_some_and(|it| it.step(cells).is_err()) {
                    return Ok(());
                }
                sums.add_infoset(table, infoset, strategy, reach, values, weight);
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
    ///
    /// Where a game's payoffs times chance's probabilities have a common unit, they are summed as whole
    /// numbers of it, so that their rounding splits no tie.
    pub fn utilities(&self, player: usize) -> &[f64] {
        &self.utilities[player]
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
        self.check_gaps(self.ledger.gaps(game))
    }

    /// [`Self::try_gaps`] under a `control`.
    #[doc(hidden)]
    pub fn try_gaps_with(
        &self,
        game: &Game,
        control: &Control,
    ) -> Result<Result<Vec<Gaps>, InvalidPlay>, Halt> {
        Ok(self.check_gaps(self.ledger.gaps_with(game, control)?))
    }

    fn check_gaps(&self, gaps: Vec<Gaps>) -> Result<Vec<Gaps>, InvalidPlay> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        let too_light = self.rounds > 0 && self.ledger.weight < SMALLEST_TOTAL;
        if too_light || gaps.iter().any(|gaps| gaps.utility.is_nan()) {
            return Err(InvalidPlay::total(self.rounds, self.ledger.weight));
        }
        Ok(gaps)
    }
}
