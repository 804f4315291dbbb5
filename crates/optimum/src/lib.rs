//! The best equilibrium of any game, with a proof of how much better any could be.
//!
//! A [`Search`] has two ends: a play, which the evaluator measures, and a bound on every exact
//! equilibrium. Three workers improve them side by side:
//!
//! | worker | module | gives |
//! |---|---|---|
//! | best responses, and learning | `first` | a first equilibrium of any game |
//! | column generation | `columns`, `exact` | a play with few profiles; in a small game, the optimum in rational arithmetic |
//! | a first-order method | `saddle` | both ends of a large game |
//!
//! The last two share the linear `program` and the mediator's `dag`, over which `bound` proves bounds.
//! A play with a positive gap can be far better than any equilibrium, so `rounding` decides which count.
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

mod api;
mod bound;
mod centred;
mod choices;
mod columns;
mod dag;
mod ends;
mod error;
mod exact;
mod first;
mod fraction;
mod local;
mod master;
mod number;
mod pairs;
mod payoffs;
mod plain;
mod polygon;
mod program;
mod range;
mod region;
mod rounding;
mod saddle;
mod scale;
mod search;
mod tableau;
mod targets;
mod watch;

pub use api::{Approximation, BestEquilibrium, Bracket, Goal, Search};
pub use error::OptimumError;
pub use pairs::{Optimum, optimum, payoff_region};
pub use range::{WelfareRange, welfare_range};
pub use region::Region;
