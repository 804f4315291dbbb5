//! Reads Gambit's `.efg`, `.nfg` and `.gbt` files, and writes `.efg`.
//!
//! ```
//! use icfr_game::Limits;
//!
//! let text = r#"NFG 1 R "Chicken" { "Row" "Column" } { 2 2 }  0 0  2 7  7 2  6 6"#;
//! let game = icfr_gambit::parse(text, "chicken.nfg", Limits::default())?.game;
//! assert_eq!(game.payoffs(0), [0.0, 7.0, 2.0, 6.0]);
//!
//! let mut efg = Vec::new();
//! icfr_gambit::write_efg(&game, &mut efg)?;
//! assert!(efg.starts_with(br#"EFG 2 R "Chicken""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Why not `gambit-parser`
//!
//! Version 0.5 of that crate reads Gambit's own `.efg` examples, and very deep games, but:
//!
//! - it has no reader for `.nfg`;
//! - its checks name no line, player or infoset (`NonMatchingInfosetActions`), and its nodes keep
//!   no position from which our own checks, such as perfect recall, could name one;
//! - it refuses a comma after the last payoff, which Gambit accepts, and reports both that and an
//!   unclosed quote as `UndefinedOutcome`;
//! - it builds the whole tree, in big rationals, before any limit can be applied.
//!
//! The readers here make one pass, without recursion, straight into an [`icfr_game::Builder`].

mod chance;
mod efg;
mod error;
mod gbt;
mod infosets;
mod lexer;
mod load;
mod names;
mod nfg;
mod number;
mod other_formats;
mod outcomes;
mod reader;
mod write;
mod write_number;

pub use error::{Cause, GambitError};
pub use load::{Loaded, MAX_FILE_BYTES, parse, parse_with, read, read_with};
pub use write::{write_efg, write_efg_with};
