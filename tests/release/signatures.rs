//! The type of every function, constant and field. Compiling is the test.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use icfr::*;

/// Binds each field by value and with its exact type, which also rules out a new `Drop`.
macro_rules! fields {
    ($($owner:ident $(<$argument:ty>)? { $($field:ident: $kind:ty),* $(,)? })*) => {$(
        const _: fn($owner $(<$argument>)?) = |$owner { $(mut $field,)* .. }| {
            $(let _: &mut $kind = &mut $field;)*
        };
    )*};
}
pub(crate) use fields;

fields! {
    Limits { memory: u64 }
    Gaps { efce: f64, efcce: f64, nfcce: f64, utility: f64 }
    Deviation {
        infoset: Option<InfosetId>, recommended: Option<usize>, plan: Vec<(InfosetId, usize)>, gain: f64,
    }
    Optimum { welfare: f64, utilities: [f64; 2], objective: f64 }
    Config { games: Vec<PathBuf>, settings: Settings, payoffs: Option<Payoffs<PathBuf>>, limits: Limits }
    NamedGame { name: String, game: Arc<Game>, notes: Vec<String> }
    Row { game: String, algorithm: String, seed: u64, iteration: u64, player: usize, gaps: Gaps }
    Spread { mean: f64, std: f64 }
    Final {
        game: String, algorithm: String, seeds: u64, iterations: (u64, u64), efce: Spread, efcce: Spread,
        nfcce: Spread, welfare: Spread, players: Vec<Gaps>, short_of_target: u64,
    }
    Progress { fraction: f64, finished: usize, runs: usize }
    Settings {
        algorithms: Vec<Algorithm>, iterations: u64, seeds: u64, first_seed: u64, target_gap: Option<f64>,
        save_play: bool, points_per_decade: u32, optima: bool,
    }
    Payoffs<String> { game: String, seeds: u64, iterations: u64 }
    Sweep { games: Vec<NamedGame>, settings: Settings, payoffs: Option<Payoffs<NamedGame>>, limits: Limits }
    Options {
        out: PathBuf, existing: Existing, threads: Option<usize>, shard: Option<Shard>,
        checkpoint_every: Duration, vectors: Option<String>,
    }
}

fn ids() {
    let _: fn(InfosetId) -> usize = InfosetId::index;
    let _: fn(SequenceId) -> usize = SequenceId::index;
    let _: fn(NodeId) -> usize = NodeId::index;
    let _: fn(LeafId) -> usize = LeafId::index;
    const _: (SequenceId, NodeId) = (SequenceId::EMPTY, NodeId::ROOT);
    fn range<Id: From<u32>>(
        ids: IdRange<Id>,
    ) -> impl DoubleEndedIterator<Item = Id> + ExactSizeIterator {
        let _: fn(&IdRange<Id>) -> Range<usize> = IdRange::indices;
        ids
    }
}

fn limits() {
    let _: fn(u64) -> Limits = Limits::with_memory;
    const _: [usize; 4] = [
        Limits::PLAYERS,
        Limits::ACTIONS,
        Limits::CHANCE_OUTCOMES,
        Limits::DEPTH,
    ];
    const _: (u64, u64, f64) = (Limits::NODES, Limits::CELLS, Limits::PAYOFF);
}

fn building<R: Rules, L: AsRef<str>>(
    builder: &mut Builder,
    label: impl Fn(usize) -> L,
    other: impl Fn(usize) -> L,
) {
    let _: fn(&R, Limits) -> Result<Game, GameError> = compile::<R>;
    let _: fn(&str, Vec<String>, Limits) -> Result<Builder, GameError> = Builder::new;
    let _: fn(&mut Builder, u64) = Builder::at_line;
    let _: fn(&Builder) -> usize = Builder::depth;
    let _: fn(&Builder) -> bool = Builder::is_complete;
    let _: fn(&mut Builder, &[f64], &str) -> Result<(), GameError> = Builder::leaf;
    let _: fn(Builder) -> Result<Game, GameError> = Builder::finish;
    let _: Result<(), GameError> = builder.chance::<L>(&[1.0_f64][..], label);
    let _: Result<(), GameError> = builder.decision::<L>(0_usize, 1_u64, "", 2_usize, other);
}

fn rules<R: Rules + ?Sized>() {
    let _: fn(&R) -> String = R::title;
    let _: fn(&R) -> usize = R::players;
    let _: fn(&R) -> R::State = R::root;
    let _: fn(&R, &R::State) -> Turn = R::turn;
    let _: fn(&R, &R::State, usize) -> R::State = R::next;
    let _: fn(&R, &R::State) -> String = R::infoset;
    let _: fn(&R, &R::State, usize) -> String = R::action_label;
    let _: Option<&dyn Rules<State = ()>> = None;
}

/// Users match these two without a wildcard, and build them.
fn exhaustive(turn: Turn, node: Node<'_>) -> (Turn, Node<'_>) {
    let turn = match turn {
        Turn::Terminal(payoffs) => Turn::Terminal(payoffs as Vec<f64>),
        Turn::Chance(chances) => Turn::Chance(chances as Vec<f64>),
        Turn::Decision { player, actions } => {
            let _: (usize, usize) = (player, actions);
            Turn::Decision { player, actions }
        }
    };
    let node = match node {
        Node::Leaf(leaf) => Node::Leaf(leaf as LeafId),
        Node::Chance(chances) => Node::Chance(chances as &[f64]),
        Node::Decision { player, infoset } => {
            let _: (usize, InfosetId) = (player, infoset);
            Node::Decision { player, infoset }
        }
    };
    (turn, node)
}

fn game(game: &Game) -> impl Iterator<Item = NodeId> + Send + Sync + Unpin + '_ {
    let _: fn(&Game) -> &str = Game::title;
    let _: fn(&Game) -> usize = Game::players;
    let _: fn(&Game, usize) -> &PlayerTable = Game::player;
    let _: fn(&Game) -> IdRange<NodeId> = Game::nodes;
    let _: fn(&Game, NodeId) -> Node<'_> = Game::node;
    let _: fn(&Game, NodeId) -> IdRange<NodeId> = Game::subtree;
    let _: fn(&Game) -> bool = Game::has_chance;
    let _: fn(&Game) -> IdRange<LeafId> = Game::leaves;
    let _: fn(&Game) -> &[f64] = Game::leaf_chances;
    let _: fn(&Game, usize) -> &[f64] = Game::payoffs;
    let _: fn(&Game, usize) -> &[SequenceId] = Game::leaf_sequences;
    let _: fn(&Game, usize) -> &str = Game::player_label;
    let _: fn(&Game, usize, InfosetId) -> &str = Game::infoset_label;
    let _: fn(&Game, usize, InfosetId, usize) -> &str = Game::action_label;
    let _: fn(&Game, NodeId, usize) -> &str = Game::move_label;
    let _: fn(&Game, LeafId) -> &str = Game::leaf_label;
    let _: fn(&Game, usize, InfosetId) -> String = Game::name_infoset;
    let _: fn(&Game, usize, InfosetId, usize) -> String = Game::name_action;
    let _: fn(&Game) -> u64 = Game::table_bytes;
    let _: fn(&Game) -> u128 = Game::fingerprint;
    game.children(NodeId::ROOT)
}

fn player_table() {
    let _: fn(&PlayerTable) -> IdRange<InfosetId> = PlayerTable::infosets;
    let _: fn(&PlayerTable) -> IdRange<SequenceId> = PlayerTable::sequences;
    let _: fn(&PlayerTable, InfosetId) -> usize = PlayerTable::actions;
    let _: fn(&PlayerTable, InfosetId) -> IdRange<SequenceId> = PlayerTable::sequences_at;
    let _: fn(&PlayerTable, InfosetId, usize) -> SequenceId = PlayerTable::sequence;
    let _: fn(&PlayerTable, SequenceId) -> Option<(InfosetId, usize)> = PlayerTable::action_of;
    let _: fn(&PlayerTable, InfosetId) -> SequenceId = PlayerTable::parent;
    let _: fn(&PlayerTable, SequenceId) -> IdRange<InfosetId> = PlayerTable::children;
    let _: fn(&PlayerTable, InfosetId) -> &[SequenceId] = PlayerTable::blocking_sequences;
    let _: fn(&PlayerTable, InfosetId) -> u64 = PlayerTable::number;
    let _: fn(&PlayerTable, u64) -> Option<InfosetId> = PlayerTable::infoset_numbered;
}

fn profile() {
    let _: fn(&Game) -> Profile = Profile::uniform;
    let _: fn(&Profile, usize) -> &[f64] = Profile::strategy;
    let _: fn(&mut Profile, usize) -> &mut [f64] = Profile::strategy_mut;
    let _: for<'a> fn(&'a Profile, &Game, usize, InfosetId) -> &'a [f64] = Profile::at;
    let _: for<'a> fn(&'a mut Profile, &Game, usize, InfosetId) -> &'a mut [f64] = Profile::at_mut;
    let _: fn(&mut Profile, &Game, usize, InfosetId, usize) = Profile::set_action;
    let _: fn(&Profile, &Game, usize, &mut Vec<f64>) = Profile::write_reach;
}

fn gaps() {
    const _: &[Concept] = Concept::ALL;
    const _: [Concept; 3] = [Concept::Efce, Concept::Efcce, Concept::Nfcce];
    let _: fn(Concept) -> &'static str = Concept::name;
    let _: fn(f64, f64, f64, f64) -> Gaps = Gaps::new;
    let _: fn(&Gaps, Concept) -> f64 = Gaps::of;
    let _: fn(&Game) -> Evaluator = Evaluator::new;
    let _: fn(&mut Evaluator, &Game, &Profile, f64) = Evaluator::observe;
    let _: fn(&Evaluator, usize) -> &[f64] = Evaluator::reach;
    let _: fn(&Evaluator, usize) -> &[f64] = Evaluator::utilities;
    let _: fn(&Evaluator, &Game) -> Vec<Gaps> = Evaluator::gaps;
}

fn certificate<'a: 'short, 'short>(long: Certificate<'a>) -> Certificate<'short> {
    let _: for<'g> fn(&'g Game, &Path) -> Result<Certificate<'g>, PlayError> = verify;
    let _: fn(&'a Game, Evaluator) -> Certificate<'a> = Certificate::new;
    let _: for<'c> fn(&'c Certificate<'a>) -> &'c [Gaps] = Certificate::gaps;
    let _: fn(&Certificate<'a>, usize, Concept) -> Option<Deviation> = Certificate::deviation;
    let _: fn(&Certificate<'a>) -> String = Certificate::describe;
    let _: fn(&Certificate<'a>) -> String = Certificate::to_json;
    long
}

fn learning<L: Learner>() {
    let _: fn(&Game, &mut L, u64) -> Vec<Gaps> = evaluate;
    let _: fn(&mut L, &Game, u64, &mut Profile) = L::recommend;
    let _: fn(&mut L, &Game, u64, &Profile, &Evaluator) = L::observe;
    let _: fn(&L, u64) -> f64 = L::weight;
    let _: Option<&dyn Learner> = None;
    let _: fn(Algorithm, &str) -> Result<Algorithm, AlgorithmError> = Algorithm::with_minimizer;
    let _: fn(Algorithm, u32) -> Result<Algorithm, AlgorithmError> = Algorithm::with_weight_power;
    let _: fn(Algorithm) -> u8 = Algorithm::weight_power;
    let _: fn(Algorithm) -> bool = Algorithm::is_sampled;
    let _: fn(Algorithm) -> Concept = Algorithm::concept;
}

fn optima() {
    let _: fn(&Game, Concept, [f64; 2]) -> Result<Optimum, OptimumError> = optimum;
    let _: fn(&Game, Concept) -> Result<Vec<[f64; 2]>, OptimumError> = payoff_region;
}

fn sweeps<
    G: Into<Arc<Game>>,
    P: AsRef<Path>,
    O: Into<PathBuf>,
    F: FnMut(Progress) -> ControlFlow<()>,
    V: FnMut(Row),
>() {
    const _: [Existing; 3] = [Existing::Refuse, Existing::Resume, Existing::Overwrite];
    let _: fn(&Path) -> Result<Config, SweepError> = Config::read;
    let _: fn(&str, &Path) -> Result<Config, SweepError> = Config::parse;
    let _: fn(&Config) -> Result<Sweep, SweepError> = Config::load;
    let _: fn(&str, G) -> NamedGame = NamedGame::new;
    let _: fn(P, Limits) -> Result<NamedGame, SweepError> = NamedGame::load;
    let _: fn(P) -> bool = NamedGame::is_file;
    let _: fn(&Settings) -> Result<(), SweepError> = Settings::check;
    let _: fn(O) -> Options = Options::new;
    let _: fn(&Path, &str, Existing) -> Options = Options::numbered;
    let _: fn(Vec<NamedGame>, Settings) -> Sweep = Sweep::new;
    let _: fn(&Sweep, &Options, F) -> Result<Results, SweepError> = Sweep::run;
    let _: fn(&Path) -> Result<Results, SweepError> = Results::open;
    let _: fn(&Results) -> &Path = Results::dir;
    let _: fn(&Results, V) -> Result<(), SweepError> = Results::rows;
    let _: fn(&Results) -> Result<Vec<Final>, SweepError> = Results::finals;
    let _: fn(&Results) -> Result<Vec<(String, String, u64, PathBuf)>, SweepError> =
        Results::play_files;
    let _: fn(&[PathBuf], &Path, Existing) -> Result<Results, SweepError> = merge;
    let _: fn(&Path) -> Result<Vec<PathBuf>, ReportError> = plot;
}
