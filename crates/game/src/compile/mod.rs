//! Turns nodes into tables.
//!
//! Files and a user's rules ([`walk`]) go through the [`builder`], which checks each node. The built-in
//! games are trusted, and compile in [`parallel`]. Both use a [`recorder`] for the tree and a [`draft`]
//! for the rest.

pub mod builder;
mod draft;
mod infosets;
pub mod parallel;
mod path;
mod recorder;
pub mod walk;
