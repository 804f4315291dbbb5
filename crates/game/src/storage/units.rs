//! The unit in which a learner counts a player's payoffs.

use std::collections::HashSet;

use foldhash::fast::RandomState;
use icfr_control::{Control, Halt};

use super::tree::Tree;
use crate::numbers::{Denominator, is_whole};

/// In most games a small multiplier turns every `p_c(z)·u(z)` into a whole number. Sums of those
/// are exact in any order and any number type, so kernels that add them differently agree to the
/// bit, and actions that are equally good tie exactly. In other games the multiplier is a power of
/// two that puts regrets in the middle of the range of `f32`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// Units in one unit of payoff.
    pub scale: f64,
    /// A bound on the player's utilities in units, if they are all whole.
    pub whole_up_to: Option<f64>,
}

impl Units {
    pub(crate) fn find(tree: &Tree, player: usize, control: &Control) -> Result<Self, Halt> {
        let largest = largest_utility(tree, player, control)?;
        let whole = common_denominator(tree, player, largest, control)?;
        let exponent = ((largest.to_bits() >> 52) as i64 - 1023).max(-1000);
        Ok(Self {
            scale: whole.unwrap_or(f64::from_bits(((1023 + 20 - exponent) as u64) << 52)),
            whole_up_to: whole.map(|scale| (scale * largest).ceil().max(1.0)),
        })
    }

    /// A sum or difference of terms `p_c(z)·u(z)`, in units.
    #[inline]
    pub fn count(self, utility: f64) -> f64 {
        self.round(utility * self.scale)
    }

    /// Such a sum that is in units already, without the error of its multiplications.
    pub fn round(self, units: f64) -> f64 {
        if self.whole_up_to.is_some() {
            units.round()
        } else {
            units
        }
    }
}

pub(crate) fn largest_magnitude(payoffs: &[f64]) -> f64 {
    payoffs.iter().fold(0.0, |most, it| it.abs().max(most))
}

/// No utility passes the largest possible payoff, nor the sum of all that the leaves can pay.
fn largest_utility(tree: &Tree, player: usize, control: &Control) -> Result<f64, Halt> {
    let by_list: Vec<_> = tree.payoffs(player).iter().map(largest_magnitude).collect();
    let possible = (0..tree.pieces())
        .map(|id| tree.piece(id))
        .filter(|piece| piece.chance() > 0.0);
    let most = possible.fold(0.0, |most, piece| {
        by_list[piece.payoff_list(player) as usize].max(most)
    });
    let (mut sum, mut pace) = (0.0, control.pace(1 << 16));
    for stretch in tree.stretches() {
        for payoff in stretch.payoffs(player) {
            sum += stretch.piece.chance() * payoff.abs();
        }
        if sum >= most {
            return Ok(most);
        }
        pace.step(stretch.steps.len())?;
    }
    Ok(sum)
}

fn common_denominator(
    tree: &Tree,
    player: usize,
    largest: f64,
    control: &Control,
) -> Result<Option<f64>, Halt> {
    /// A shorter list is checked faster than it is looked up.
    const WORTH_REMEMBERING: usize = 8;
    let (mut denominator, mut pace) = (Denominator::new(largest), control.pace(1 << 16));
    let mut whole = HashSet::<_, RandomState>::default();
    for stretch in tree.stretches() {
        let (chance, list) = (stretch.piece.chance(), stretch.piece.payoff_list(player));
        pace.step(stretch.steps.len())?;
        let payoffs = stretch.payoffs(player);
        let mut values = payoffs.iter().map(|payoff| (chance * payoff).abs());
        let scale = denominator.scale;
        if payoffs.len() >= WORTH_REMEMBERING {
            let key = (scale.to_bits(), chance.to_bits(), list, stretch.leaves);
            if whole.contains(&key)
                || values.clone().all(|value| is_whole(value * scale)) && whole.insert(key)
            {
                denominator.last = values.next_back().unwrap_or_default();
                continue;
            }
        }
        if !values.all(|value| denominator.add(value).is_some()) {
            return Ok(None);
        }
    }
    Ok(denominator.scale())
}
