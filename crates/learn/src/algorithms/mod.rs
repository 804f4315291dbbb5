//! The plain learning dynamics. A new algorithm is a file here, named in `PLAIN`.

mod cfr;
mod efr;
mod icfr;
pub(crate) mod icfr_mixed;
mod trigger;
mod trigger_coarse;

use crate::spec::Spec;

/// The first is the default.
pub(crate) static PLAIN: &[Spec] = &[
    icfr::SPEC,
    icfr_mixed::SPEC,
    trigger::SPEC,
    trigger_coarse::SPEC,
    efr::SPEC,
    cfr::SPEC,
    icfr::DENSE,
];
