//! The functions, fields and traits that the second release added. Compiling is the test.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use icfr::*;

use crate::signatures::fields;
use crate::traits::{Plain, Portable};

fields! {
    Settings { open_ended: bool, time_limit: Option<Duration> }
    Options { audit: bool }
    Sweep { entrants: Vec<Entrant> }
    Progress { left: Option<Duration>, gap: Option<f64>, play_bytes: Option<u64>, audited: Option<usize> }
    Final { endings: Endings }
    Endings { iterations: u64, target: u64, time_limit: u64, precision: u64 }
    Search {
        concept: Concept, goal: Goal, tolerance: Option<f64>, time_limit: Option<Duration>, limits: Limits,
        threads: Option<usize>, exact: bool,
    }
    Bracket { objective: Option<f64>, gap: Option<f64>, bound: f64, elapsed: Duration }
    BestEquilibrium {
        objective: f64, welfare: f64, utilities: Vec<f64>, bound: f64, gap: f64, exact: bool, tolerance: f64,
        met: bool, is_equilibrium: bool, equilibrium: Equilibrium,
    }
    Region { corners: Vec<[f64; 2]>, outline: Vec<[f64; 2]>, exact: bool, met: bool }
    Compression { gap: Option<f64>, pure: bool }
    Extent { profiles: u64, bytes: u64, gap: f64 }
    Outcome { leaf: LeafId, probability: f64, description: String, payoffs: Vec<f64> }
    Advice { infoset: InfosetId, reached: f64, actions: Option<Vec<f64>> }
}

each! {
    [Entrant, Digest]: (Plain + Clone);
    [Equilibrium, Search, Goal, BestEquilibrium, Region, Outcome, Advice]: (Plain + Clone + PartialEq);
    [Bracket, Compression, Extent]: (Plain + Copy + PartialEq);
    [Endings]: (Plain + Copy + Eq);
    [Dynamics]: (Plain + Copy + Eq + Hash + Display);
    [Place]: (Plain + Clone + Eq + Display);
    [Equilibrium, Search, Goal, Compression, Endings]: (Default);
    [PlayWriter<'static, Vec<u8>>]: (Plain);
    [Run<'static>]: (Debug + Unpin);
    [Entrant]: (From<Algorithm>);
    [Box<dyn Learner>]: (Learner);
    [InvalidPlay, LearnError]: (Plain + Error + Clone + Eq);
    [Fault, CatalogError]: (Plain + Error + Clone + PartialEq);
    [VectorsError]: (Plain + Error + Clone);
    [CompressError, GambitError, GambitFault, PlayFault, ReportFault, TextError, TextFault]: (Portable + Error);
    [LearnError, CompressError]: (From<InvalidPlay>);
    [CompressError]: (From<PlayError>);
    [GambitFault]: (From<TextFault> + From<Fault>);
    [TextFault]: (From<io::Error>);
}

fn games<R: Rules + ?Sized, W: Write>() {
    let _: fn(&R, usize) -> String = R::player_label;
    let _: fn(&R, &R::State) -> String = R::outcome_label;
    let _: fn(&Game, W) -> io::Result<()> = write_efg;
}

fn gaps<'a>() {
    let _: fn(&[Gaps], Concept) -> f64 = Gaps::largest;
    let _: fn(&mut Evaluator, &Game, &Profile, f64) -> Result<(), InvalidPlay> =
        Evaluator::try_observe;
    let _: fn(&Evaluator, &Game) -> Result<Vec<Gaps>, InvalidPlay> = Evaluator::try_gaps;
    let _: for<'c> fn(&'c Certificate<'a>) -> Option<&'c InvalidPlay> = Certificate::invalid;
}

fn learners<L: Learner + ?Sized>() -> impl Iterator<Item = Algorithm> + Send + Sync + Unpin + use<L>
{
    let _: fn(&L, &Game) -> Option<Equilibrium> = L::chosen_play;
    let _: fn(&L) -> Option<Vec<Vec<f64>>> = L::save_state;
    let _: fn(&mut L, &Game, Vec<Vec<f64>>) -> Result<(), LearnError> = L::restore_state;
    let _: fn(Algorithm, &Game, u64) -> Box<dyn Learner> = Algorithm::learner;
    let _: fn(Algorithm) -> Dynamics = Algorithm::dynamics;
    let _: fn(Dynamics) -> &'static str = Dynamics::name;
    Algorithm::all()
}

fn borrowing<'a>(learner: Box<dyn Learner + 'a>) -> impl Learner + 'a {
    learner
}

/// The learner need not be `Send`, `Sync` or `Clone`, and its maker need not be `Clone`.
fn entrants<L: Learner + 'static>(start: impl Fn(&Game, u64) -> L + Send + Sync + 'static) {
    let _: Entrant = Entrant::new::<L>("", start);
    let _: fn(Entrant, Concept) -> Entrant = Entrant::with_concept;
    let _: fn(Entrant) -> Entrant = Entrant::deterministic;
    let _: fn(&Entrant) -> &str = Entrant::name;
    let _: fn(&Entrant) -> Concept = Entrant::concept;
    let _: fn(&Entrant) -> bool = Entrant::is_sampled;
    let _: fn(&Sweep) -> Vec<String> = Sweep::notes;
    let _: fn(&Progress) -> Option<String> = Progress::warning;
}

fn runs<'a: 'short, 'short, E, L, W, V>(long: Run<'a>) -> Run<'short>
where
    E: Into<Entrant>,
    L: Learner + 'a,
    W: FnMut(u64) -> ControlFlow<(), bool>,
    V: FnMut(&Profile, f64),
{
    let _: fn(&'a Game, E, u64) -> Run<'a> = Run::new;
    let _: fn(&'a Game, L) -> Run<'a> = Run::of_learner;
    let _: fn(&Run<'a>) -> u64 = Run::rounds;
    let _: fn(&mut Run<'a>) -> Result<(), LearnError> = Run::step;
    let _: for<'r> fn(&'r mut Run<'a>) -> Result<(&'r Profile, f64), LearnError> =
        Run::step_and_show;
    let _: fn(&mut Run<'a>) -> Result<Vec<Gaps>, LearnError> = Run::gaps;
    let _: fn(&Run<'a>) -> Option<Equilibrium> = Run::chosen_play;
    let _: fn(&mut Run<'a>, u64, W, V) -> Result<ControlFlow<()>, LearnError> = Run::replay;
    long
}

fn equilibria<B>(visit: impl FnMut(&Profile, f64) -> ControlFlow<B>, game: &Game) {
    let _: ControlFlow<B> = Equilibrium::new().visit::<B>(game, visit);
    let _: fn(&Game, &Path) -> Result<Equilibrium, PlayError> = Equilibrium::load;
    let _: fn(&mut Equilibrium, &Game, &Profile, f64) = Equilibrium::push;
    let _: fn(&Equilibrium) -> usize = Equilibrium::len;
    let _: fn(&Equilibrium) -> bool = Equilibrium::is_empty;
    let _: fn(&Equilibrium) -> &[f64] = Equilibrium::weights;
    let _: fn(&Equilibrium, &Game, usize) -> Profile = Equilibrium::profile;
    let _: fn(&Equilibrium, &Game) -> Evaluator = Equilibrium::evaluate;
    let _: fn(&Equilibrium, &Game) -> Digest = Equilibrium::digest;
    let _: fn(&Equilibrium, &Game) -> String = Equilibrium::describe;
    let _: fn(&Equilibrium, &Game, &mut dyn Write) -> io::Result<()> = Equilibrium::write;
    let _: fn(&Equilibrium, &Game, &Path) -> io::Result<()> = Equilibrium::save;
    let _: fn(&Equilibrium, &Game, Compression) -> Result<Equilibrium, CompressError> =
        Equilibrium::compress;
}

fn digests() {
    let _: fn(&Game) -> Digest = Digest::new;
    let _: fn(&Game) -> bool = Digest::is_small;
    let _: fn(&mut Digest, &Game, &Profile, f64) = Digest::observe;
    let _: fn(&Digest, LeafId) -> f64 = Digest::probability;
    let _: fn(&Digest) -> usize = Digest::possible_outcomes;
    let _: fn(&Digest, &Game, usize) -> Vec<Outcome> = Digest::outcomes;
    let _: fn(&Digest, &Game, usize) -> Vec<Advice> = Digest::advice;
    let _: fn(&Digest, &Game) -> String = Digest::render;
}

fn play_files<'a: 'short, 'short, W, V, F>(long: PlayWriter<'a, W>) -> PlayWriter<'short, W>
where
    W: Write,
    V: FnMut(&Profile, f64) -> ControlFlow<()>,
    F: FnMut() -> ControlFlow<()>,
{
    let _: fn(&'a Game, W) -> io::Result<PlayWriter<'a, W>> = PlayWriter::new;
    let _: fn(&mut PlayWriter<'a, W>, &Profile, f64) -> io::Result<()> = PlayWriter::push;
    let _: fn(PlayWriter<'a, W>) -> io::Result<W> = PlayWriter::finish;
    let _: fn(&Game, &Path, V) -> Result<(), PlayError> = read_play;
    let _: fn(&Game, &Path, &Path, Compression, F) -> Result<[Extent; 2], CompressError> = compress;
    long
}

fn searches<F: FnMut(Bracket) -> ControlFlow<()>>() -> [Goal; 3] {
    let _: fn(&Search, &Game, F) -> Result<BestEquilibrium, OptimumError> = Search::run;
    let _: fn(&Search, &Game, [usize; 2], F) -> Result<Region, OptimumError> = Search::region;
    [Goal::Welfare, Goal::Weights(Vec::<f64>::new()), Goal::Fair]
}
