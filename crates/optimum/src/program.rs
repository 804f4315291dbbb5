//! A game's linear program, built only if it is within the limits.

use icfr_game::Game;
use icfr_gap::Concept;

use crate::choices::Choices;
use crate::constraints::{Constraints, Trigger, Writer};
use crate::scale::Scale;
use crate::{OptimumError, limits};

pub(crate) struct Program {
    pub constraints: Constraints,
    pub scale: Scale,
    /// About how many multiplications a step of the solver takes.
    pub size: usize,
}

impl Program {
    pub fn new(game: &Game, concept: Concept) -> Result<Self, OptimumError> {
        let choices = Choices::new(game)?;
        let scale = Scale::new(&choices.leaves);
        let writer = Writer {
            choices: &choices,
            scale,
            triggers: &Trigger::all(&choices, concept)?,
        };
        let coefficients = writer.count();
        limits::check_coefficients(coefficients)?;
        let constraints = writer.write();
        debug_assert_eq!(constraints.matrix.coefficients(), coefficients);
        let size = limits::check_size(constraints.matrix.step_cost(constraints.variables))?;
        Ok(Self {
            constraints,
            scale,
            size,
        })
    }
}
