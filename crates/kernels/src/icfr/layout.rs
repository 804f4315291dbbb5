//! The tables that ICFR's kernels share among seeds.

use std::sync::Arc;

use icfr_control::{Control, Halt};
use icfr_game::{Game, InfosetId};
use icfr_learn::{MinimizerKind, Units};

use super::choices::{Choices, Quad};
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
        let all = Quad(0)..Quad(choices.quads() as u32);
        let rows = rows(minimizer, narrow);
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
        let lists: usize = self.roster.payees.iter().map(|it| it.lists.len()).sum();
        // Each part of a player has lists as long as all of that player's.
        let copies = 1 + parts / self.trails.len();
        (4 * lists * copies + (48 + 16 * parts) * self.choices.quads()) as u64
    }

    /// The rosters of at most `parts` parts of about one size. Where sums round, a player's subtrees
    /// stay together, since the order in which they add to the utility matters.
    pub(super) fn rosters(
        &self,
        parts: usize,
        control: &Control,
    ) -> Result<Vec<Arc<Roster>>, Halt> {
        if parts == 1 {
            return Ok(vec![self.roster.clone()]);
        }
        let Choices { all, roots, .. } = &self.choices;
        let (mut starts, exact) = (roots.clone(), self.most_pending.is_some());
        if exact {
            let tops = all.iter().filter(|choice| {
                let root = roots[choice.player as usize];
                choice.parent.quad() == root && choice.quad.0 > root.0 + 1
            });
            starts.extend(tops.map(|choice| choice.quad));
        }
        let nearest = |part: usize| {
            let even = part * self.choices.quads() / parts;
            starts.iter().min_by_key(|it| it.index().abs_diff(even))
        };
        let mut ends: Vec<_> = (0..=parts).filter_map(nearest).copied().collect();
        ends.dedup();
        let roster = |ends: &[Quad]| {
            let (quads, rows) = (ends[0]..ends[1], rows(self.minimizer, self.narrow));
            Roster::new(&self.choices, &self.trails, quads, exact, rows, control).map(Arc::new)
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
