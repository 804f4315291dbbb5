//! The best equilibrium of any game, with a proof of how much better any could be.
//!
//! A [`Search`] raises the objective of a play, which the evaluator measures, and lowers a bound on
//! every exact equilibrium, until the two converge. Each folder uses only those above it:
//!
//! | folder | holds |
//! |---|---|
//! | `simplex` | the simplex method in floats of any width, and the exact solution of a basis |
//! | `model` | the linear program, its numbers, the mediator's graph, and the proof of a bound |
//! | `incumbent` | the best play and the least bound so far, and the rule for which plays count |
//! | `methods` | the ways to improve them. A new one is a folder, and a line in `methods::all` |
//! | `search` | the driver that runs the methods side by side, and all that is asked of it |
//!
//! ```
//! use std::ops::ControlFlow;
//! use icfr_game::{Builder, Limits};
//! use icfr_optimum::Search;
//!
//! let names = vec!["Row".into(), "Column".into()];
//! let mut chicken = Builder::new("Chicken", names, Limits::default())?;
//! let label = |action: usize| ["yield", "dare"][action];
//! chicken.decision(0, 1, "", 2, label)?;
//! for row in [[[6.0, 6.0], [2.0, 7.0]], [[7.0, 2.0], [0.0, 0.0]]] {
//!     chicken.decision(1, 1, "", 2, label)?;
//!     row.iter().try_for_each(|payoffs| chicken.leaf(payoffs, ""))?;
//! }
//! let best = Search::default().run(&chicken.finish()?, |_| ControlFlow::Continue(()))?;
//! assert_eq!((best.welfare, best.bound, best.exact), (10.5, 10.5, true));
//! assert_eq!(best.equilibrium.weights(), [0.5, 0.25, 0.25]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod error;
mod give_up;
mod goal;
mod incumbent;
mod methods;
mod model;
mod search;
mod settings;
mod simplex;

pub use answer::{Approximation, BestEquilibrium, Bracket};
pub use error::OptimumError;
pub use goal::Goal;
pub use search::pairs::{Optimum, optimum, payoff_region};
pub use search::range::{WelfareRange, welfare_range};
pub use search::region::Region;
pub use settings::Search;
