//! Compiles [`FastRules`] on several threads.
//!
//! Work goes in waves. In a wave each thread records pieces against the tables so far, which
//! nobody changes, and keeps what is new to itself. Between waves the calling thread merges that in,
//! checks the limits and reports progress. Pieces are cut by rule and infosets numbered at the end,
//! so the game does not depend on the threads.

mod known;
mod worker;

use std::sync::Mutex;

use bumpalo::Bump;
use icfr_control::{Control, Halt};
use indexmap::IndexSet;

use super::draft::GameDraft;
use crate::rules::fast::{FAST_PLAYERS, FastRules};
use crate::size::estimate;
use crate::storage::columns::{Columns, field};
use crate::storage::tree::Tree;
use crate::{Fault, Game, check};
use known::{Counts, Known};
use worker::{Findings, Pending, Worker};

/// Starting threads costs more than it saves on fewer nodes.
const FEWEST_SHARED: f64 = 5e5;
/// A thread's nodes in one wave. More would delay a halt, and fewer repeat more in the merge.
const WAVE_NODES: std::ops::RangeInclusive<u64> = 1 << 12..=1 << 19;
/// Beyond this the merge takes longer than the wave.
const MOST_THREADS: usize = 16;

/// Gives the game that [`compile`](crate::compile) gives for [`Checked`](crate::built_in::Checked) `rules`.
pub fn compile_fast<R>(title: &str, rules: &R, control: &Control) -> Result<Game, Fault>
where
    R: FastRules<State: Send> + Sync,
{
    let players = rules.players();
    assert!((1..=FAST_PLAYERS).contains(&players));
    let estimate = estimate::refuse_if_too_large(rules, control)?;
    let expected = estimate.nodes.unwrap_or(0.0);
    let quota = (expected as u64 / 64).clamp(*WAVE_NODES.start(), *WAVE_NODES.end());
    let threads = if expected < FEWEST_SHARED {
        1
    } else {
        control.threads().min(MOST_THREADS)
    };

    let names = (1..=players).map(|player| format!("Player {player}"));
    let columns = Columns::new(players);
    let mut known = Known::<R> {
        draft: GameDraft::new(title, names.collect(), control),
        keys: vec![IndexSet::default(); players],
        rows: vec![0; columns.width()],
        columns,
        nodes: 0,
    };
    // A list that outgrows its room is in memory twice as it moves, which the budget does not count.
    // Room that is never written takes none.
    let room = |estimated: f64| (2.0 * estimated) as usize;
    _ = (known.rows).try_reserve(room(estimate.pieces) * known.columns.width());
    known.draft.labels.make_room(room(estimate.label_bytes));
    let mut arenas: Vec<_> = (0..threads).map(|_| Bump::new()).collect();
    let mut pending = vec![Pending {
        state: rules.root(),
        piece: 0,
        sequences: [0; FAST_PLAYERS],
    }];
    while !pending.is_empty() {
        let queue = Mutex::new(pending);
        let work = |arena| Worker::work(rules, &known, &queue, quota, arena);
        let wave = control.map(&mut arenas, work);
        pending = queue.into_inner().expect("no thread panicked");
        let before = known.counts();
        for findings in wave {
            known.merge(findings, &before, &mut pending);
            let rest = 4 * known.rows.len() + size_of_val(&pending[..]);
            known.draft.reserve(known.columns.bytes() + rest as u64)?;
        }
        check::nodes(known.nodes as f64)?;
        let share = estimate.nodes.map(|all| known.nodes as f64 / all);
        control.report(known.nodes, share);
    }
    drop((arenas, pending, known.keys));

    let tree = known.draft.build_tree(known.columns, known.rows)?;
    number_in_preorder(&tree, &mut known.draft)?;
    known.draft.finish(tree, estimate.views)
}

impl<R: FastRules> Known<R> {
    fn merge(
        &mut self,
        mut work: Findings<R>,
        before: &Counts,
        pending: &mut Vec<Pending<R::State>>,
    ) {
        let intern = |label| self.draft.labels.intern(label);
        let labels: Vec<_> = work.labels.iter().map(intern).collect();
        let players = self.keys.len();
        let (mut infosets, mut sequences) = (vec![Vec::new(); players], vec![Vec::new(); players]);
        let moved = |new: &[u32], known: u32, id: u32| {
            id.checked_sub(known).map_or(id, |at| new[at as usize])
        };
        for found in work.infosets {
            let (player, (parent, observation)) = (found.player, found.key);
            let parent = moved(&sequences[player], before.sequences[player], parent);
            let (index, is_new) = self.keys[player].insert_full((parent, observation));
            let draft = &mut self.draft.players[player];
            if is_new {
                let actions = found.actions.iter().map(|&label| labels[label as usize]);
                draft.push(parent, self.draft.labels.add(found.label), actions);
            }
            infosets[player].push(index as u32);
            sequences[player].extend(draft.infosets[index].sequences());
        }
        let infoset = |player: usize, id| moved(&infosets[player], before.infosets[player], id);
        let sequence = |player: usize, id| moved(&sequences[player], before.sequences[player], id);
        self.columns.absorb(
            &work.recorder.columns,
            &mut work.rows,
            &labels,
            infoset,
            sequence,
        );

        let width = self.columns.width();
        let shift = (self.rows.len() / width) as u32 - before.pieces;
        let piece = |id: u32| if id < before.pieces { id } else { id + shift };
        self.rows
            .resize(self.rows.len() + work.exits as usize * width, 0);
        for (&id, row) in work.pieces.iter().zip(work.rows.chunks_exact_mut(width)) {
            row[field::FIRST_EXIT] += shift;
            self.rows[piece(id) as usize * width..][..width].copy_from_slice(row);
        }
        for mut below in work.pending {
            below.piece = piece(below.piece);
            for (player, id) in below.sequences[..players].iter_mut().enumerate() {
                *id = sequence(player, *id);
            }
            pending.push(below);
        }
        self.nodes += work.nodes;
    }
}

/// Numbers each player's infosets from 1 as they appear in the tree.
fn number_in_preorder(tree: &Tree, game: &mut GameDraft) -> Result<(), Halt> {
    let mut pace = game.control.pace(1 << 16);
    for (player, draft) in game.players.iter_mut().enumerate() {
        let mut seen = vec![false; tree.columns.players[player].infosets.lists()];
        let mut count = 0;
        for stretch in tree.stretches() {
            let (piece, infosets) = (stretch.piece, stretch.piece.infosets(player));
            let list = piece.infoset_list(player) as usize;
            pace.step(stretch.steps.len())?;
            if seen[list] {
                continue;
            }
            for step in &piece.steps()[stretch.steps.clone()] {
                if step.mover as usize == player {
                    let infoset = &mut draft.infosets[infosets[step.index as usize] as usize];
                    if infoset.number == 0 {
                        count += 1;
                        infoset.number = count;
                    }
                    seen[list] = step.index as usize + 1 == infosets.len();
                }
            }
            if count == draft.infosets.len() as u64 {
                break;
            }
        }
        draft.goes_by_number = true;
    }
    Ok(())
}
