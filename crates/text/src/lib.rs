//! Users' text, in and out.
//!
//! In: [`read`], [`lines`] and [`decode`] take files as people save them, in any common encoding
//! and with any line ending; [`unpasted`], [`plain`], [`whole`] and [`rounding_explains`] forgive how
//! they were typed. Out: [`guard_cell`] and [`printable`] keep a label from acting on a
//! spreadsheet or a terminal, and [`nearest`] suggests what a misspelt word meant. [`number`] shows
//! a number, and [`output`] writes files.

mod encoding;
mod error;
mod escape;
mod file;
mod lines;
mod numbers;
pub mod output;
mod paste;
mod show;
mod suggest;

pub use encoding::decode;
pub use error::{TextError, TextFault};
pub use escape::{excerpt, guard_cell, place, printable, unguard_cell};
pub use file::{read, read_start, read_with};
pub use lines::lines;
pub use numbers::{rounding_explains, whole};
pub use paste::{Quoting, has_pasted, plain, unpasted};
pub use show::{Precision, number, numbers, on_scale, percent, three_digits};
pub use suggest::{closest, nearest};
