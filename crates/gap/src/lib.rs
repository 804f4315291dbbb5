//! The evaluator: weighted strategy profiles in; gaps, utilities and the best deviations out.
//!
//! For a player with reach vector x and counterfactual utility vector v, the [`Evaluator`] adds
//! x[σ]·v to a [`Ledger`] for every trigger σ, and a best-response pass over the ledger gives the
//! gaps. Its memory does not grow with the number of profiles. It knows nothing of any learner.

mod best_response;
mod concept;
mod deviation;
mod evaluator;
mod ledger;
mod sparse;
mod triggers;
mod utilities;
mod validity;

pub use best_response::Responses;
pub use concept::{Concept, Gaps, PerConcept};
pub use deviation::{Deviation, cells_of_gain};
pub use evaluator::Evaluator;
pub use ledger::{Ledger, PlayerSums};
pub use sparse::Routes;
pub use triggers::Trigger;
pub use validity::{InvalidPlay, SMALLEST_TOTAL, divisor, divisor_of, normalised};
