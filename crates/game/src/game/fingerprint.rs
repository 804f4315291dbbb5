//! The hash by which files name a game.

use icfr_control::{Control, Halt};
use xxhash_rust::xxh3::Xxh3;

use super::{Game, cached, found};
use crate::InfosetId;
use crate::storage::columns::{CHANCE, LEAF};

impl Game {
    /// A hash of the tree, infoset numbers, probabilities and payoffs. Labels are not part of it.
    pub fn fingerprint(&self) -> u128 {
        found(&self.cache.fingerprint, |control| self.hash_tree(control))
    }

    /// [`Self::fingerprint`], which takes seconds in the largest games.
    #[doc(hidden)]
    pub fn fingerprint_with(&self, control: &Control) -> Result<u128, Halt> {
        cached(&self.cache.fingerprint, || self.hash_tree(control))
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
