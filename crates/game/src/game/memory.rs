//! The memory that a game takes, with the views and seeds that learners build on it.

use std::sync::Arc;

use icfr_control::{Control, Halt, OverBudget, Reservation};

use super::{Game, cached, found};
use crate::size::adapters::Compiled;
use crate::size::cost::{self, ViewSize};
use crate::size::sample;

impl Game {
    /// About how many bytes the tables take, with those that a learner derives from them.
    pub fn table_bytes(&self) -> u64 {
        self.stored + self.view_bytes()
    }
}

#[doc(hidden)]
impl Game {
    /// Finds the units and the sizes of the views, which would otherwise be found when first asked for.
    pub fn prepare(&self, control: &Control) -> Result<(), Halt> {
        for (player, own) in self.cache.players.iter().enumerate() {
            self.units(player, control)?;
            cached(&own.view, || self.estimate_view(player, control))?;
        }
        Ok(())
    }

    /// Counts the game itself in the budget of `control` while the result lives, once for any number of holders.
    pub fn hold(&self, control: &Control) -> Result<Arc<Reservation>, OverBudget> {
        control.reserve_shared(self, self.stored)
    }

    /// The bytes that one seed of `icfr` takes for `player`, if its minimizer keeps so many `regrets`.
    pub fn seed_bytes(&self, player: usize, regrets: usize) -> u64 {
        let table = self.player(player);
        let choices = table.sequences().len() - table.infosets().len();
        cost::seed_bytes(regrets as f64, table.cells() as f64, choices as f64)
    }

    /// About how large the view of `player` is against the others' plans.
    pub fn view_size(&self, player: usize) -> ViewSize {
        let view = &self.cache.players[player].view;
        found(view, |control| self.estimate_view(player, control))
    }

    /// About how many bytes the views of all players take.
    pub fn view_bytes(&self) -> u64 {
        self.bytes_of_views(|player| self.view_size(player))
    }

    fn estimate_view(&self, player: usize, control: &Control) -> Result<ViewSize, Halt> {
        if f64::from(self.tree.leaves()) * self.players() as f64 <= cost::FEW_PAYOFFS {
            return Ok(self.largest_view());
        }
        let exact = self.units(player, control)?.whole_up_to.is_some();
        let (game, visits) = (Compiled(&self.tree, &self.tables), self.nodes().len() / 16);
        // The answer is kept, so it must not depend on the budget. Its states take 8 bytes each.
        let (size, is_complete) =
            sample::view_size(&game, player, exact, visits, u64::MAX, control)?;
        Ok(if is_complete {
            size
        } else {
            self.largest_view()
        })
    }

    /// A bound on each view that takes no estimate.
    pub(crate) fn largest_view(&self) -> ViewSize {
        ViewSize::at_most(self.tree.nodes().into(), self.tree.leaves().into())
    }

    pub(crate) fn bytes_of_views(&self, view: impl Fn(usize) -> ViewSize) -> u64 {
        let listed = |player: usize| self.tree.columns.players[player].sequences.items().len();
        let bytes = |player| view(player).bytes(listed(player) as f64);
        (0..self.players()).map(bytes).sum()
    }
}
