//! Looks at a result folder before work that other machines will do.

use icfr_learn::Vectors;

use crate::store::folder::is_unused;
use crate::store::manifest::{MANIFEST, Manifest};
use crate::{Existing, Options, Sweep, SweepError};

/// Whether the folder already holds all that [`Sweep::run`] would put there. It refuses the sweeps
/// and folders that `run` refuses, and writes nothing.
pub fn is_done(sweep: &Sweep, options: &Options) -> Result<bool, SweepError> {
    sweep.check()?;
    let dir = options.out.clone();
    if !dir.join(MANIFEST).exists() {
        return is_unused(&dir)
            .then_some(false)
            .ok_or(SweepError::Foreign(dir));
    }
    let made = match options.existing {
        Existing::Refuse => return Err(SweepError::Occupied(dir)),
        _ => Manifest::read(&dir)?,
    };
    if options.existing == Existing::Overwrite {
        return Ok(false);
    }
    let wanted = Manifest::new(sweep, options.shard, Vectors::widest(), 1);
    match made.difference(&wanted, true) {
        Some(difference) => Err(SweepError::Mismatch { dir, difference }),
        None => Ok(made.complete && made.difference(&wanted, false).is_none()),
    }
}
