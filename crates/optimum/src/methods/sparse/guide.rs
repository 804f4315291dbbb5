//! What the relaxation's last solution suggests to the search for plays.

use std::sync::{Arc, Mutex, PoisonError};

use fastrand::Rng;

use crate::model::choices::{Choices, Plans};

pub(super) struct Hints {
    /// For each sequence, those that it is played together with, and how often.
    pub partners: Vec<Vec<(u32, f64)>>,
}

/// The latest hints, which two methods share.
#[derive(Clone, Default)]
pub(crate) struct Guide(Arc<Mutex<Option<Arc<Hints>>>>);

impl Guide {
    pub(super) fn set(&self, hints: Hints) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(Arc::new(hints));
    }

    pub(super) fn get(&self) -> Option<Arc<Hints>> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }
}

impl Hints {
    /// Which sequences are played.
    pub fn played(&self) -> Vec<bool> {
        self.partners.iter().map(|it| !it.is_empty()).collect()
    }

    /// Plans that go together. From one sequence on, each player in turn takes the actions that go most with what
    /// the other has taken.
    pub fn draw(&self, choices: &Choices, rng: &mut Rng) -> Plans {
        let (mut plans, sequence) = (Plans::new(), rng.u32(..self.partners.len() as u32));
        let first = choices.player_of(sequence);
        let is_played = !self.partners[sequence as usize].is_empty();
        let mut given = vec![if is_played {
            sequence
        } else {
            choices.roots[first]
        }];
        for player in [1 - first, first] {
            let mut weights = vec![0.0; self.partners.len()];
            for &(sequence, share) in given.iter().flat_map(|&it| &self.partners[it as usize]) {
                weights[sequence as usize] += share * rng.f64();
            }
            let likeliest = choices
                .infosets_below(choices.roots[player])
                .iter()
                .filter_map(|it| {
                    (it.actions.start..it.actions.end)
                        .max_by(|&a, &b| weights[a as usize].total_cmp(&weights[b as usize]))
                });
            given = likeliest.collect();
            plans.extend(&given);
        }
        plans
    }
}
