//! The result folder: its schema, its writer and its reader.
//!
//! A [`Manifest`] stands for a list of [`Job`]s. A [`FolderWriter`] adds the [`Record`] of each
//! finished seed to a journal, and at the end writes the CSV files from the journal in a fixed order.
//! So their bytes do not depend on threads, interruptions or shards. [`Folder`], [`rows`] and
//! [`finals`] read a finished folder. An algorithm is only a name here, with an [`AlgorithmEntry`].

mod algorithm;
mod columns;
mod ending;
mod error;
mod files;
mod json;
mod manifest;
mod optima;
mod plan;
mod read;
mod state;
mod statistics;
mod table;
mod write;

pub use algorithm::AlgorithmEntry;
pub use ending::{Ending, Endings};
pub use error::{Fault, FolderError};
pub use files::write_shared;
pub use manifest::{
    GameEntry, MANIFEST, MOST_ITERATIONS, MOST_SEEDS, MOST_SHARDS, Manifest, Recorded,
    RecordedPayoffs, cpu_name,
};
pub use optima::{BestWelfare, Optima, WelfareRange};
pub use plan::{Job, jobs, slug};
pub use read::finals::{Final, Row, finals, rows, summary_cells};
pub use read::folder::{Folder, TIMINGS};
pub use read::run::{End, JobResult, Stage, seed_bytes};
pub use state::checkpoint::{Checkpoints, Saved};
pub use state::play_file::{PlayFile, Written};
pub use state::record::{Point, Record, Seconds, latency_histogram};
pub use state::saved_play::check_play_file;
pub use statistics::{Moments, Spread, log_slope};
pub use write::folder::{Existing, FolderWriter, is_done};
pub use write::merge::merge;
pub use write::numbered::{Claim, numbered};
pub use write::own_files::{owner, owns};
