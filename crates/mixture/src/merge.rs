//! Merges profiles into one, by averaging each player's reach vectors.
//!
//! That keeps each player's own distribution over plans, and loses only the correlation among the
//! merged profiles, which is small where they are alike.

use icfr_game::{Game, Profile};

use crate::round::apportion;

/// By player and sequence: a reach vector, or a weighted sum of several.
pub type Reach = Vec<Vec<f64>>;

/// The reach vectors of `profile`.
pub fn reach_of(game: &Game, profile: &Profile) -> Reach {
    let mut reach = vec![Vec::new(); game.players()];
    (0..game.players()).for_each(|player| profile.write_reach(game, player, &mut reach[player]));
    reach
}

/// The profile whose reach is in proportion to `reach`, in multiples of 1/`grid` if there is one.
pub fn merged(game: &Game, reach: &Reach, grid: Option<f64>) -> Profile {
    let mut profile = Profile::uniform(game);
    for (player, reach) in reach.iter().enumerate() {
        let table = game.player(player);
        for infoset in table.choices() {
            let shares = &reach[table.sequences_at(infoset).indices()];
            let (total, mix) = (shares.iter().sum(), profile.at_mut(game, player, infoset));
            match (total, grid) {
                (0.0, _) => {}
                (_, Some(grid)) => apportion(shares, grid, mix),
                _ => (mix.iter_mut().zip(shares)).for_each(|(p, share)| *p = share / total),
            }
        }
    }
    profile
}

/// Profiles that have been merged.
#[derive(Clone)]
pub struct Group {
    /// Their total weight.
    pub weight: f64,
    /// The mean of their reach vectors.
    reach: Reach,
}

impl Group {
    /// One profile, with a positive `weight`.
    pub fn new(game: &Game, profile: &Profile, weight: f64) -> Self {
        let reach = reach_of(game, profile);
        Self { weight, reach }
    }

    /// Merges `other` into this one.
    pub fn absorb(&mut self, other: &Self) {
        self.weight += other.weight;
        let share = other.weight / self.weight;
        for (own, more) in self.reach.iter_mut().zip(&other.reach) {
            (own.iter_mut().zip(more)).for_each(|(own, more)| *own += share * (more - *own));
        }
    }

    /// The weighted variance that merging adds (Ward, 1963), which bounds the covariance that is lost.
    pub(crate) fn cost(&self, other: &Self) -> f64 {
        let squares = |(a, b): (&Vec<f64>, &Vec<f64>)| -> f64 {
            a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
        };
        let distance: f64 = self.reach.iter().zip(&other.reach).map(squares).sum();
        distance * self.weight * (other.weight / (self.weight + other.weight))
    }

    /// The profile that stands for them.
    pub fn profile(&self, game: &Game) -> Profile {
        merged(game, &self.reach, None)
    }
}
