//! The registry. A new algorithm is a file here and a line in `ALL`.

mod cfr;
mod efr;
mod icfr;
mod icfr_mixed;
pub(crate) mod icfr_precise;
mod trigger;
mod trigger_coarse;

use crate::agent::Spec;

/// The first is the default.
pub(crate) static ALL: &[Spec] = &[
    icfr::SPEC,
    icfr_precise::SPEC,
    icfr_mixed::SPEC,
    trigger::SPEC,
    trigger_coarse::SPEC,
    efr::SPEC,
    cfr::SPEC,
    icfr::DENSE,
];
