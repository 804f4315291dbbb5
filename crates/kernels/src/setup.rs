//! What every kernel is started with.

use icfr_control::Control;
use icfr_game::Game;
use icfr_learn::{Batch, LearnError, Tuning};

use crate::vectors::Vectors;

#[derive(Clone)]
pub(crate) struct Setup<'a> {
    pub game: &'a Game,
    pub tuning: Tuning,
    pub vectors: Vectors,
    pub control: Control,
}

pub(crate) type Started<'a> = Result<Box<dyn Batch + 'a>, LearnError>;
