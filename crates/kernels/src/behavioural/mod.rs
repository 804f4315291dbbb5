//! The fast twins of the algorithms that play behavioural strategies, with an infoset in each vector
//! lane. `blocks.rs` has the picture.

mod blocks;
mod bundles;
mod cfr;
mod lanes;
mod mixed;
mod payoffs;
mod precise;
mod round;
mod side;
mod trigger;

use icfr_game::Game;
use icfr_learn::chain::WIDE;
use icfr_learn::{
    Algorithm, Batch, LearnError, Learner, Precise, Snapshot, Tuning, Units, precise_pool_bytes,
};
use pulp::Simd;

use blocks::Blocks;
use lanes::Matching;
use precise::{FastPrecise, InTurn};
use round::{AtOnce, Seats};
use side::{Rule, Side};

/// Which algorithm a kernel is the twin of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Twin {
    Mixed,
    Precise,
    Trigger,
    Cfr,
}

impl Twin {
    /// Hedge has no kernel, and wide infosets have one only in `icfr-mixed` and `icfr-precise`.
    pub fn of(game: &Game, algorithm: Algorithm) -> Option<Self> {
        let is_narrow = |player| {
            let table = game.player(player);
            table.infosets().all(|it| table.actions(it) <= WIDE)
        };
        Matching::of(algorithm.tuning().minimizer)?;
        match algorithm.dynamics().name() {
            "icfr-mixed" => Some(Self::Mixed),
            "icfr-precise" => Some(Self::Precise),
            _ if !(0..game.players()).all(is_narrow) => None,
            "trigger" => Some(Self::Trigger),
            "cfr" => Some(Self::Cfr),
            _ => None,
        }
    }

    pub fn launch<'a, S: Simd>(
        self,
        simd: S,
        (game, units): (&'a Game, &[Units]),
        tuning: Tuning,
        snapshot: Snapshot,
    ) -> Result<Box<dyn Batch + 'a>, LearnError> {
        let matching =
            Matching::of(tuning.minimizer).expect("a kernel's minimizer matches regrets");
        let rule = |side: &Side<S>, player| -> Box<dyn Rule<S>> {
            match self {
                Self::Mixed | Self::Precise => Box::new(mixed::Mixed::new(side, matching)),
                Self::Trigger => {
                    Box::new(trigger::Trigger::new(side, game.player(player), matching))
                }
                Self::Cfr => Box::new(cfr::Cfr::new(side, matching)),
            }
        };
        let sums = Some(&snapshot.ledger).filter(|_| self != Self::Precise);
        let seats = Seats::new(simd, (game, units), sums, rule);
        if self != Self::Precise {
            return Ok(Box::new(AtOnce::new(seats, tuning, snapshot)));
        }
        let Snapshot {
            rounds,
            ledger,
            state,
        } = snapshot;
        let mut precise = Precise::new(game, InTurn::new(seats));
        if rounds > 0 {
            precise.restore_state(game, state)?;
        }
        Ok(Box::new(FastPrecise {
            game,
            precise,
            rounds,
            ledger,
        }))
    }

    /// About how many bytes a seed takes besides the plain twin's `regrets` and the ledger.
    pub fn bytes(self, game: &Game, lanes: usize, regrets: usize) -> u64 {
        let of_player = |player| {
            let blocks = Blocks::new(game.player(player), lanes);
            let cells: usize = blocks.runs.iter().map(blocks::Run::cells).sum();
            (22 * cells + 112 * blocks.slots) as u64
        };
        let own = match self {
            Self::Trigger => 48 * regrets as u64,
            Self::Precise => 24 * regrets as u64 + precise_pool_bytes(game),
            Self::Mixed | Self::Cfr => 0,
        };
        own + (0..game.players()).map(of_player).sum::<u64>()
    }
}
