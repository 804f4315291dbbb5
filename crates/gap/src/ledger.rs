//! The sums from which every gap follows.

use icfr_control::{Control, Halt};
use icfr_game::{Game, InfosetId, PlayerTable};

use crate::best_response::Responses;
use crate::{Concept, Deviation, Gaps, PerConcept, Trigger};

/// One player's part of a [`Ledger`].
#[derive(Clone, Debug, PartialEq)]
pub struct PlayerSums {
    /// Laid out by [`icfr_game::PlayerTable::cells_at`]. At infoset I, the row of trigger σ and the
    /// column of action b hold the weighted sum of x[σ]·(û(b) − û(obey)): the paper's laminar
    /// subtree regret R̂(σ, I, b). To obey is to take σ's action if σ ends at I, and otherwise to
    /// follow the profile.
    pub cells: Vec<f64>,
    /// The weighted sum of the player's payoffs.
    pub utility: f64,
    /// How many units of `cells` and `utility` make one unit of payoff.
    pub scale: f64,
}

impl PlayerSums {
    fn responses<'a>(&self, table: &'a PlayerTable) -> Responses<'a> {
        Responses::new(table, &self.cells, &Control::new()).expect("nothing halts it")
    }

    /// Adds the rows of `infoset`, whose children have been added. The strategy, its reach x and the
    /// `values` û are indexed by sequence; the value of following the strategy here joins the parent's.
    #[inline]
    pub(crate) fn add_infoset(
        &mut self,
        table: &PlayerTable,
        infoset: InfosetId,
        strategy: &[f64],
        reach: &[f64],
        values: &mut [f64],
        weight: f64,
    ) {
        let own = table.sequences_at(infoset).indices();
        let here = &values[own.clone()];
        let terms = here.iter().zip(&strategy[own.clone()]);
        let followed: f64 = terms.map(|(value, probability)| value * probability).sum();
        let on_path = reach[own].iter().zip(here);
        let blocking = table.blocking_sequences(infoset).iter();
        let triggers = on_path.chain(blocking.map(|trigger| (&reach[trigger.index()], &followed)));
        let rows = self.cells[table.cells_at(infoset)].chunks_exact_mut(here.len());
        for (row, (&share, obeyed)) in rows.zip(triggers) {
            if share > 0.0 {
                for (cell, value) in row.iter_mut().zip(here) {
                    *cell += weight * share * (value - obeyed);
                }
            }
        }
        values[table.parent(infoset).index()] += followed;
    }

    /// Whether no sum, and no sum of sums, has left the range of `f64`.
    fn is_finite(&self) -> bool {
        const LARGEST: f64 = 1e290;
        // Without an early exit the loop is vectorised.
        let within = |all, sum: &f64| all & (sum.abs() < LARGEST);
        self.cells.iter().fold(self.utility.is_finite(), within)
    }
}

/// All that the evaluator remembers of the profiles it has seen.
///
/// [`crate::Evaluator`] fills one from profiles alone. A learner that already has each round's
/// utilities at hand may fill its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Ledger {
    /// The sums of each player.
    pub players: Vec<PlayerSums>,
    /// The total weight of the profiles.
    pub weight: f64,
}

impl Ledger {
    /// The ledger of no profiles.
    pub fn new(game: &Game) -> Self {
        let empty = |player| PlayerSums {
            cells: vec![0.0; game.player(player).cells()],
            utility: 0.0,
            scale: 1.0,
        };
        Self {
            players: (0..game.players()).map(empty).collect(),
            weight: 0.0,
        }
    }

    /// The gaps and utility of each player; all 0 before the first profile.
    pub fn gaps(&self, game: &Game) -> Vec<Gaps> {
        self.gaps_with(game, &Control::new())
            .expect("nothing halts it")
    }

    pub(crate) fn gaps_with(&self, game: &Game, control: &Control) -> Result<Vec<Gaps>, Halt> {
        let of_player = |(player, sums): (usize, &PlayerSums)| {
            if !(self.weight.is_finite() && sums.is_finite()) {
                return Ok(Gaps::unknown());
            }
            let responses = Responses::new(game.player(player), &sums.cells, control)?;
            let gap = |concept| self.mean(sums, responses.best(concept).map_or(0.0, |it| it.1));
            let utility = self.mean(sums, sums.utility);
            Ok(Gaps::from_table(PerConcept::new(gap), utility))
        };
        self.players.iter().enumerate().map(of_player).collect()
    }

    /// The deviation that attains `player`'s gap of `concept`, if it gains anything.
    pub fn best_deviation(
        &self,
        game: &Game,
        player: usize,
        concept: Concept,
    ) -> Option<Deviation> {
        let (table, sums) = (game.player(player), &self.players[player]);
        let (trigger, gain) = sums.responses(table).best(concept)?;
        let gain = self.mean(sums, gain);
        Some(Deviation::new(table, &sums.cells, trigger, gain))
    }

    /// Each trigger of `concept` for `player`, with the most that it gains.
    pub fn gains(&self, game: &Game, player: usize, concept: Concept) -> Vec<(Trigger, f64)> {
        let (table, sums) = (game.player(player), &self.players[player]);
        let responses = sums.responses(table);
        let gain = |trigger| (trigger, self.mean(sums, responses.gain(trigger)));
        concept.triggers(table).map(gain).collect()
    }

    /// Adds the profiles of `other`, a ledger of the same game and scale.
    pub(crate) fn absorb(&mut self, other: &Self) {
        for (sums, more) in self.players.iter_mut().zip(&other.players) {
            assert_eq!(sums.scale, more.scale);
            sums.utility += more.utility;
            let cells = sums.cells.iter_mut().zip(&more.cells);
            cells.for_each(|(cell, more)| *cell += more);
        }
        self.weight += other.weight;
    }

    fn mean(&self, sums: &PlayerSums, total: f64) -> f64 {
        if self.weight > 0.0 {
            // Adding zero turns -0 into 0.
            total / sums.scale / self.weight + 0.0
        } else {
            0.0
        }
    }
}
