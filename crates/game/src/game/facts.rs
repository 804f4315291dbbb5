//! What takes a pass over a game to find: its fingerprint, its memory, and the scale of its numbers.

use std::sync::{Arc, OnceLock};

use icfr_control::{Control, Halt, OverBudget, Reservation};
use xxhash_rust::xxh3::Xxh3;

use super::Game;
use crate::numbers::{Fractions, LARGEST_RESIDUE, PayoffSizes, Precision};
use crate::size::adapters::Compiled;
use crate::size::cost::{self, ViewSize};
use crate::size::groups;
use crate::storage::columns::{CHANCE, LEAF};
use crate::storage::units::{Units, largest_magnitude};
use crate::{Fault, InfosetId};

/// What `cell` holds, once `find` has filled it.
fn cached<T: Copy>(cell: &OnceLock<T>, find: impl FnOnce() -> Result<T, Halt>) -> Result<T, Halt> {
    let found = cell.get().copied().map_or_else(find, Ok)?;
    Ok(*cell.get_or_init(|| found))
}

/// The same for a caller who has no control.
fn found<T: Copy>(cell: &OnceLock<T>, find: impl FnOnce(&Control) -> Result<T, Halt>) -> T {
    *cell.get_or_init(|| find(&Control::new()).expect("nothing stops it"))
}

impl Game {
    /// About how many bytes the tables take, with those that a learner derives from them.
    pub fn table_bytes(&self) -> u64 {
        self.stored + self.view_bytes()
    }

    /// A hash of the tree, infoset numbers, probabilities and payoffs. Labels are not part of it.
    pub fn fingerprint(&self) -> u128 {
        found(&self.cache.fingerprint, |control| self.hash_tree(control))
    }

    fn hash_tree(&self, control: &Control) -> Result<u128, Halt> {
        const BATCH: usize = 2048;
        let (mut hasher, mut words) = (Xxh3::new(), vec![(self.players() as u64).to_le()]);
        let (mut payoffs, mut infosets) = (Vec::new(), Vec::new());
        let number = |player: usize, infoset| self.tables[player].number(InfosetId(infoset));
        for stretch in self.tree.stretches() {
            let piece = stretch.piece;
            payoffs.clear();
            payoffs.extend((0..self.players()).map(|player| piece.payoffs(player)));
            infosets.clear();
            infosets.extend((0..self.players()).map(|player| piece.infosets(player)));
            for step in stretch.nodes() {
                let (mover, index) = (step.mover as usize, step.index as usize);
                let bits = |number: f64| number.to_bits().to_le();
                words.push((u64::from(step.mover) << 32 | u64::from(step.end)).to_le());
                match step.mover {
                    LEAF => words.extend(payoffs.iter().map(|own| bits(own[index]))),
                    CHANCE => words.extend(piece.probabilities(step).iter().copied().map(bits)),
                    _ => words.push(number(mover, infosets[mover][index]).to_le()),
                }
                if words.len() >= BATCH {
                    control.check()?;
                    hasher.update(bytemuck::cast_slice(&words));
                    words.clear();
                }
            }
        }
        hasher.update(bytemuck::cast_slice(&words));
        Ok(hasher.digest128())
    }
}

#[doc(hidden)]
impl Game {
    /// [`Self::fingerprint`], which takes seconds in the largest games.
    pub fn fingerprint_with(&self, control: &Control) -> Result<u128, Halt> {
        cached(&self.cache.fingerprint, || self.hash_tree(control))
    }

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

    /// The largest magnitude of a payoff of `player`.
    pub fn largest_payoff(&self, player: usize) -> f64 {
        largest_magnitude(self.tree.payoffs(player).items())
    }

    /// How large the payoffs of `player` are, whatever the penalties.
    pub fn payoff_sizes(&self, player: usize) -> PayoffSizes {
        found(&self.cache.players[player].payoff_sizes, |control| {
            PayoffSizes::of(self.tree.payoffs(player).items().to_vec(), control)
        })
    }

    /// How far a float may be from its number, as a share of its size. A probability may also move as
    /// its draw is made to sum to 1, and a payoff may be off by [`Self::cancellation_error`] more.
    pub fn float_error(&self) -> f64 {
        let precision = if self.sources().errors.has_singles {
            Precision::Single
        } else {
            Precision::Double
        };
        2.0 * precision.error()
    }

    /// How far a payoff of `player` may be from its number because larger ones cancelled in it.
    pub fn cancellation_error(&self, player: usize) -> f64 {
        let residue = LARGEST_RESIDUE.min(self.float_error() * self.payoff_sizes(player).median);
        residue.max(self.sources().errors.of_sums)
    }

    fn units(&self, player: usize, control: &Control) -> Result<Units, Halt> {
        let units = &self.cache.players[player].units;
        cached(units, || Units::find(&self.tree, player, control))
    }

    fn estimate_view(&self, player: usize, control: &Control) -> Result<ViewSize, Halt> {
        if f64::from(self.tree.leaves()) * self.players() as f64 <= cost::FEW_PAYOFFS {
            return Ok(self.largest_view());
        }
        let exact = self.units(player, control)?.whole_up_to.is_some();
        let (game, visits) = (Compiled(&self.tree, &self.tables), self.nodes().len() / 16);
        // The answer is kept, so it must not depend on the budget. Its states take 8 bytes each.
        let (size, is_complete) =
            groups::view_size(&game, player, exact, visits, u64::MAX, control)?;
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

impl Units {
    /// The units of `player`. The game finds them once.
    pub fn new(game: &Game, player: usize) -> Self {
        let units = &game.cache.players[player].units;
        found(units, |control| Self::find(&game.tree, player, control))
    }
}

impl Fractions {
    /// Adds up the outcomes along the paths of `game`. They count in the budget while the result lives.
    pub fn new_with(game: &Game, control: &Control) -> Result<Self, Fault> {
        let payoffs = (0..game.players()).map(|player| game.tree.payoffs(player).items());
        Self::of(&game.sources, payoffs, control)
    }
}
