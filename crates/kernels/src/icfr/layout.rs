//! The tables that ICFR's kernels share among seeds.

use std::sync::Arc;

use icfr_control::{Control, Halt};
use icfr_game::{Game, InfosetId};
use icfr_learn::{MinimizerKind, Units};

use super::choices::Choices;
use super::roster::Roster;
use super::rows::Rows;
use super::trail::Trail;
use crate::threads::for_each_player;
use crate::view::{Against, View};

/// To flush is to move sums into the ledger. That costs as much as some tens of rounds,
/// so 32-bit sums pay only if they last this long.
const FEWEST_PENDING: u64 = 1000;

pub(crate) struct Layout {
    pub(super) minimizer: MinimizerKind,
    pub(super) choices: Choices,
    /// By player.
    pub(super) trails: Vec<Trail>,
    /// The roster of the whole game.
    pub(super) roster: Arc<Roster>,
    /// How many rounds a 32-bit sum can hold, if units are whole.
    pub(super) most_pending: Option<u64>,
    /// Whether amounts are `i32`, and not `f64`. Only the paper's minimizer is built for both.
    pub(super) narrow: bool,
}

impl Layout {
    pub fn new(game: &Game, minimizer: MinimizerKind, control: &Control) -> Result<Self, Halt> {
        let mut bounds = (0..game.players()).map(|it| Units::new(game, it).whole_up_to);
        let largest = bounds.try_fold(1.0, |most, bound| Some(bound?.max(most)));
        let most_pending = largest.map(|it| (f64::from(i32::MAX) / (2.0 * it + 2.0)) as u64);
        let narrow = minimizer == MinimizerKind::Rm && most_pending >= Some(FEWEST_PENDING);
        let choices = Choices::new(game);
        let strategy = |player: usize, infoset: InfosetId| {
            let first = game.player(player).sequence(infoset, 0);
            choices.slot(player, first).quad().0
        };
        let trails = for_each_player(game, control, |player| {
            let (slots, root) = (&choices.slots[player], choices.roots[player]);
            let view = View::new(game, player, Against::Plans, slots, strategy, control)?;
            if narrow {
                Trail::new::<i32>(view, root, control)
            } else {
                Trail::new::<f64>(view, root, control)
            }
        })?;
        let (all, rows) = (0..game.players(), rows(minimizer, narrow));
        let roster = Roster::new(&choices, &trails, all, largest.is_some(), rows, control)?;
        Ok(Self {
            roster: Arc::new(roster),
            minimizer,
            choices,
            trails,
            most_pending,
            narrow,
        })
    }

    /// The round after which the sparse kernel has to flush sums that were flushed after `round`.
    pub(super) fn next_flush(&self, round: u64) -> u64 {
        let pending = self.most_pending.filter(|_| self.narrow);
        pending.map_or(u64::MAX, |rounds| round.saturating_add(rounds))
    }

    /// About how many more bytes a seed takes in so many `parts` than in one: rosters of its own, the
    /// lists of changed cdfs, and each part's copy of all cdfs.
    pub(super) fn split_bytes(&self, parts: usize) -> u64 {
        let lists: usize = self.roster.lists.iter().map(Vec::len).sum();
        (4 * lists + (48 + 16 * parts) * self.choices.quads()) as u64
    }

    /// The rosters of at most `parts` parts of about one size, each of whole players.
    pub(super) fn rosters(
        &self,
        parts: usize,
        control: &Control,
    ) -> Result<Vec<Arc<Roster>>, Halt> {
        if parts == 1 {
            return Ok(vec![self.roster.clone()]);
        }
        let (roots, exact) = (&self.choices.roots, self.most_pending.is_some());
        let nearest = |part: usize| {
            let even = part * self.choices.quads() / parts;
            (0..roots.len()).min_by_key(|&player| roots[player].index().abs_diff(even))
        };
        let mut ends: Vec<_> = (0..=parts).filter_map(nearest).collect();
        ends.dedup();
        let roster = |ends: &[usize]| {
            let (players, rows) = (ends[0]..ends[1], rows(self.minimizer, self.narrow));
            Roster::new(&self.choices, &self.trails, players, exact, rows, control).map(Arc::new)
        };
        ends.windows(2).map(roster).collect()
    }
}

fn rows(minimizer: MinimizerKind, narrow: bool) -> impl Fn(usize) -> Rows {
    move |actions| Rows {
        actions,
        planes: minimizer.planes(),
        amount_bytes: if narrow { 4 } else { 8 },
    }
}
