//! Every type in a public signature or error has a name in `icfr`. Compiling is the test.

use icfr::*;

const _: fn(&GameError) -> (&Place, &Fault) = |it| (&it.place, &it.fault);
const _: fn(&GambitError) -> &GambitFault = |it| &it.cause;
const _: fn(&PlayError) -> &PlayFault = |it| &it.fault;
const _: fn(&ReportError) -> &ReportFault = |it| &it.fault;
const _: fn(&TextError) -> &TextFault = |it| &it.fault;
const _: fn(Algorithm) -> Dynamics = Algorithm::dynamics;
const _: fn(&Final) -> Endings = |it| it.endings;
const _: fn(&Evaluator, &Game) -> Result<Vec<Gaps>, InvalidPlay> = Evaluator::try_gaps;
const _: fn(&Equilibrium, &Game) -> Digest = Equilibrium::digest;
const _: fn(&Digest, &Game, usize) -> Vec<Outcome> = Digest::outcomes;
const _: fn(&Digest, &Game, usize) -> Vec<Advice> = Digest::advice;

const _: fn(SweepError) = |error| match error {
    SweepError::Catalog(it) => drop::<CatalogError>(it),
    SweepError::Gambit(it) => drop::<GambitError>(it),
    SweepError::Text(it) => drop::<TextError>(it),
    SweepError::Vectors(it) => drop::<VectorsError>(it),
    SweepError::TooLarge { fault, .. } => drop::<GameError>(fault),
    SweepError::Learner {
        source: LearnError::Invalid(it),
        ..
    } => drop::<InvalidPlay>(it),
    _ => {}
};
