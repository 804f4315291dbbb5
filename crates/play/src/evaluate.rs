//! Evaluates a play file on several threads, with the same result on any number of them.
//!
//! The file is cut into blocks of lines, which go in turn to a few accumulators. Each has its own sums,
//! and those are added in order. The game, the file and the memory limit alone decide what goes where.

use std::path::Path;

use icfr_control::Control;
use icfr_game::Game;
use icfr_gap::{Evaluator, Routes};

use crate::PlayError;
use crate::parse::Parser;
use crate::read::{Line, check_total, profile_lines, reserve_to_read, text_bytes};

const MOST_ACCUMULATORS: u64 = 8;
/// The accumulators take this much memory at most, unless one alone takes more.
const MOST_BYTES: u64 = 256 << 20;
/// A block ends at this much memory, or at lines that would visit this many leaves.
const BLOCK_BYTES: usize = 1 << 20;
const BLOCK_LEAVES: usize = 1 << 24;
/// What a line takes in a block besides its text.
const LINE_OVERHEAD: usize = 64;

type Block = Vec<Result<Line, PlayError>>;

/// The least that evaluating a file takes, besides the game and the text.
pub(crate) fn accumulator_bytes(game: &Game) -> u64 {
    Parser::bytes(game) + Evaluator::bytes(game)
}

/// The next block of at most so many lines, unless there are no more.
fn next_block(lines: impl Iterator<Item = Result<Line, PlayError>>, most: usize) -> Option<Block> {
    let (mut block, mut bytes) = (Vec::new(), 0);
    for line in lines.take(most) {
        bytes += (line.as_ref()).map_or(BLOCK_BYTES, |line| line.text.len() + LINE_OVERHEAD);
        block.push(line);
        if bytes >= BLOCK_BYTES {
            break;
        }
    }
    (!block.is_empty()).then_some(block)
}

/// An evaluator that has seen the play file at `path`, under the checks of [`read`](crate::read).
pub fn evaluate_with(game: &Game, path: &Path, control: &Control) -> Result<Evaluator, PlayError> {
    let (least, text) = (accumulator_bytes(game), text_bytes(game));
    let _first = reserve_to_read(game, least, control)?;
    // More accumulators and the routes only save time, so they get what the longest line leaves.
    let (for_text, mut others) = (control.scratch(text), control.reserve_nothing());
    let wanted = (MOST_BYTES / least).min(MOST_ACCUMULATORS);
    let fitting =
        (1..wanted).take_while(|_| others.grow(least + text + 4 * BLOCK_BYTES as u64).is_ok());
    let count = 1 + fitting.count();
    let routes = Routes::new(game, count, control);
    drop(for_text);

    let add = |((parser, evaluator), block): (&mut (Parser, Evaluator), Block)| {
        for line in block {
            let weight = line?.parse(path, |text| parser.line(text))?;
            let routes = parser.is_nearly_pure().then_some(&routes);
            evaluator.observe_with(game, routes, parser.profile(), weight, control)?;
        }
        Ok::<_, PlayError>(())
    };
    let mut lines = profile_lines(game, path, control)?.fuse();
    let most_lines = BLOCK_LEAVES.div_ceil(game.leaves().len());
    let most_lines = if count > 1 { most_lines } else { 1 };
    let mut next_blocks = || -> Vec<Block> {
        let blocks = std::iter::from_fn(|| next_block(&mut lines, most_lines));
        blocks.take(count).collect()
    };
    let mut blocks = next_blocks();
    let fresh = |_| (Parser::new(game, control), Evaluator::new(game));
    let mut accumulators: Vec<_> = blocks.iter().map(fresh).collect();
    while !blocks.is_empty() {
        let is_shared = blocks.len() > 1;
        let work = || control.map(accumulators.iter_mut().zip(blocks), add);
        let added;
        (added, blocks) = if is_shared {
            control.join(work, &mut next_blocks)
        } else {
            (work(), next_blocks())
        };
        added.into_iter().collect::<Result<(), _>>()?;
    }
    let mut evaluators = accumulators.into_iter().map(|(_, evaluator)| evaluator);
    let mut all = evaluators.next().unwrap_or_else(|| Evaluator::new(game));
    evaluators.for_each(|more| all.absorb(more));
    check_total(all.ledger().weight, path)?;
    Ok(all)
}
