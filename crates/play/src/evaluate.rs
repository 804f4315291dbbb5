//! Evaluates a play file on all cores, with the same result on any number of them.
//!
//! The file is cut into blocks of lines, which are dealt round to a few hands. Each hand has its own
//! sums, and those are added in order. The game and the file alone decide the cuts and the hands.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;

use icfr_game::Game;
use icfr_gap::{Evaluator, Ledger, Routes, SparseWalk};

use crate::parse::Parser;
use crate::read::{check_total, profile_lines};
use crate::{PlayError, PlayFault};

const MOST_HANDS: usize = 8;
/// The hands' sums take about this much memory at most, unless one alone takes more.
const HANDS_BYTES: usize = 256 << 20;
/// A block ends at this much text, or at lines that would visit this many leaves.
const BLOCK_BYTES: usize = 1 << 20;
const BLOCK_LEAVES: usize = 1 << 24;

type Line = Result<(u64, String), PlayError>;

struct Hand<'a> {
    parser: Parser<'a>,
    /// Made by the first hand that needs them.
    routes: &'a OnceLock<Routes>,
    dense: Option<Evaluator>,
    sparse: Option<(SparseWalk, Ledger)>,
    failure: Option<PlayError>,
}

impl<'a> Hand<'a> {
    fn new(game: &'a Game, routes: &'a OnceLock<Routes>) -> Self {
        Self {
            parser: Parser::new(game),
            routes,
            dense: None,
            sparse: None,
            failure: None,
        }
    }

    fn add(&mut self, game: &Game, path: &Path, block: Vec<Line>) {
        let add_line = |line: Line| {
            let (number, line) = line?;
            let weight = self
                .parser
                .line(&line)
                .map_err(|fault| fault.at(Some(path), Some(number)))?;
            let profile = self.parser.profile();
            if self.parser.is_nearly_pure() {
                let fresh = || (SparseWalk::default(), Ledger::new(game));
                let (walk, ledger) = self.sparse.get_or_insert_with(fresh);
                let routes = self.routes.get_or_init(|| Routes::new(game));
                walk.observe((game, routes), profile, weight, ledger);
            } else {
                let evaluator = self.dense.get_or_insert_with(|| Evaluator::new(game));
                evaluator.observe(game, profile, weight);
            }
            Ok(())
        };
        self.failure = block.into_iter().try_for_each(add_line).err();
    }
}

/// The next blocks, one for each of up to `hands`, and the bytes in them.
fn deal(
    game: &Game,
    lines: &mut impl Iterator<Item = Line>,
    hands: usize,
) -> (Vec<Vec<Line>>, usize) {
    let (most_lines, mut all_bytes) = (BLOCK_LEAVES.div_ceil(game.leaves().len()), 0);
    let block = || {
        let (mut block, mut bytes) = (Vec::new(), 0);
        while bytes < BLOCK_BYTES
            && block.len() < most_lines
            && let Some(line) = lines.next()
        {
            bytes += line.as_ref().map_or(0, |(_, text)| text.len() + 1);
            block.push(line);
        }
        all_bytes += bytes;
        (!block.is_empty()).then_some(block)
    };
    (std::iter::from_fn(block).take(hands).collect(), all_bytes)
}

/// An evaluator that has seen the play file at `path`, under the checks of [`read`](crate::read).
///
/// It works on `threads` threads, or with 0 on one for each core. `watcher` is called on this thread
/// with the share of the file that is done, if its length is known, and may stop the work.
pub fn evaluate(
    game: &Game,
    path: &Path,
    threads: usize,
    watcher: &mut dyn FnMut(Option<f64>) -> ControlFlow<()>,
) -> Result<Evaluator, PlayError> {
    let tables = (0..game.players()).map(|player| game.player(player));
    let hand_bytes: usize = tables
        .map(|it| 16 * it.cells() + 64 * it.sequences().len())
        .sum();
    let most_hands = (HANDS_BYTES / hand_bytes).clamp(1, MOST_HANDS);
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    let mut lines = profile_lines(game, path)?.fuse();
    let (mut dealt, mut done) = (deal(game, &mut lines, most_hands), 0);
    let routes = OnceLock::new();
    let mut hands: Vec<_> = dealt.0.iter().map(|_| Hand::new(game, &routes)).collect();
    // Where no thread can be started, this one does the work.
    let pool = (hands.len() > 1).then(|| {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores() } else { threads };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.min(hands.len()))
            .build()
            .ok()
    });
    while !dealt.0.is_empty() {
        done += dealt.1;
        let turns = hands.iter_mut().zip(dealt.0);
        dealt = if let Some(Some(pool)) = &pool {
            pool.in_place_scope(|scope| {
                turns.for_each(|(hand, block)| scope.spawn(|_| hand.add(game, path, block)));
                deal(game, &mut lines, most_hands)
            })
        } else {
            turns.for_each(|(hand, block)| hand.add(game, path, block));
            deal(game, &mut lines, most_hands)
        };
        if let Some(failure) = hands.iter_mut().find_map(|hand| hand.failure.take()) {
            return Err(failure);
        }
        if watcher((length > 0).then(|| (done as f64 / length as f64).min(1.0))).is_break() {
            return Err(PlayFault::Cancelled.at(Some(path), None));
        }
    }
    let mut sums = Ledger::new(game);
    for hand in hands {
        hand.dense
            .iter()
            .for_each(|dense| sums.absorb(dense.ledger()));
        hand.sparse
            .iter()
            .for_each(|(_, sparse)| sums.absorb(sparse));
    }
    check_total(sums.weight, path)?;
    Ok(Evaluator::resume(game, 0, sums))
}
