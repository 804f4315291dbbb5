//! Compiles [`FastRules`] on all cores.
//!
//! Work goes in waves. In a wave each thread records pieces against the tables so far, which
//! nobody changes, and keeps what is new to itself. Between waves the calling thread merges that in,
//! checks the limits and tells the watcher. Pieces are cut by rule and infosets numbered at the end,
//! so the game does not depend on the threads.

mod shift;

use std::sync::Mutex;

use bumpalo::Bump;
use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rayon::prelude::*;

use crate::estimate::{self, Fast};
use crate::fast::{FAST_PLAYERS, FastRules};
use crate::parts::Parts;
use crate::player::DraftInfoset;
use crate::recorder::{Columns, field};
use crate::tree::Tree;
use crate::watch::Watch;
use crate::{Game, GameError, Limits, Watcher};
use shift::{Shift, Task, Work};

/// Starting threads costs more than it saves on fewer nodes.
const FEWEST_SHARED: f64 = 5e5;
/// A thread's nodes in one wave. More would delay the watcher, and fewer repeat more in the merge.
const SHIFT_NODES: std::ops::RangeInclusive<u64> = 1 << 12..=1 << 19;
/// Beyond this the merge takes longer than the wave.
const MOST_THREADS: usize = 16;

/// An infoset: the player's sequence before it, and their news.
type Key<R> = (u32, <R as FastRules>::News);
type Keys<R> = IndexSet<Key<R>, RandomState>;

/// What the waves so far have found.
struct Tables<R: FastRules> {
    parts: Parts,
    /// For each player, in the order of their draft.
    keys: Vec<Keys<R>>,
    columns: Columns,
    rows: Vec<u32>,
    nodes: u64,
}

/// Gives the game that [`compile`](crate::compile) gives for [`Checked`](crate::fast::Checked) `rules`.
pub fn compile_fast<R: FastRules>(
    rules: &R,
    limits: Limits,
    watcher: Watcher,
) -> Result<Game, GameError> {
    let players = rules.players();
    assert!((1..=FAST_PLAYERS).contains(&players));
    let outlook = estimate::refuse_if_too_large(&Fast(rules), limits)?;
    let expected = outlook.nodes.unwrap_or(0.0);
    let budget = (expected as u64 / 64).clamp(*SHIFT_NODES.start(), *SHIFT_NODES.end());
    // A pool of its own leaves no threads behind, which a process that forks would wait for.
    let pool = (expected >= FEWEST_SHARED)
        .then(|| rayon::ThreadPoolBuilder::new().build().ok())
        .flatten();
    let threads = pool
        .as_ref()
        .map_or(1, |pool| pool.current_num_threads().min(MOST_THREADS));

    let columns = Columns::new(players);
    let mut tables = Tables::<R> {
        parts: Parts::new(&rules.title(), crate::rules::player_names(players), limits),
        keys: (0..players).map(|_| IndexSet::default()).collect(),
        rows: vec![0; columns.width()],
        columns,
        nodes: 0,
    };
    let mut arenas: Vec<_> = (0..threads).map(|_| Bump::new()).collect();
    let mut watch = Watch::new(watcher, outlook.nodes);
    let mut tasks = vec![Task::root(rules)];
    while !tasks.is_empty() {
        let queue = Mutex::new(tasks);
        let work = |arena| Shift::work(rules, &tables, &queue, budget, arena);
        let wave: Vec<_> = match &pool {
            Some(pool) => pool.install(|| arenas.par_iter_mut().map(work).collect()),
            None => arenas.iter_mut().map(work).collect(),
        };
        tasks = queue.into_inner().expect("no thread panicked");
        let before = tables.counts();
        for work in wave {
            tables.merge(work, &before, &mut tasks);
        }
        let stored = tables.columns.bytes() + 4 * tables.rows.len() as u64;
        tables.parts.check_growth(tables.nodes, stored)?;
        watch.reach(tables.nodes)?;
    }
    drop((pool, arenas, tables.keys));

    let tree = Tree::new(tables.columns, tables.rows);
    number_in_preorder(&tree, &mut tables.parts);
    tables.parts.finish(tree, outlook.views)
}

/// The sizes of the tables at the start of a wave. A thread numbers what it finds from these on.
struct Counts {
    pieces: u32,
    /// For each player.
    infosets: [u32; FAST_PLAYERS],
    sequences: [u32; FAST_PLAYERS],
}

impl<R: FastRules> Tables<R> {
    fn counts(&self) -> Counts {
        let mut counts = Counts {
            pieces: (self.rows.len() / self.columns.width()) as u32,
            infosets: [0; FAST_PLAYERS],
            sequences: [0; FAST_PLAYERS],
        };
        for (player, draft) in self.parts.drafts.iter().enumerate() {
            counts.infosets[player] = draft.infosets.len() as u32;
            counts.sequences[player] = draft.sequences();
        }
        counts
    }

    fn merge(&mut self, mut work: Work<R>, before: &Counts, tasks: &mut Vec<Task<R::State>>) {
        let labels: Vec<_> = work
            .labels
            .iter()
            .map(|label| self.parts.labels.intern(label))
            .collect();
        let players = self.keys.len();
        let (mut infosets, mut sequences) = (vec![Vec::new(); players], vec![Vec::new(); players]);
        let moved = |new: &[u32], known: u32, id: u32| {
            id.checked_sub(known).map_or(id, |at| new[at as usize])
        };
        for found in work.infosets {
            let (player, (parent, news)) = (found.player, found.key);
            let parent = moved(&sequences[player], before.sequences[player], parent);
            let (index, is_new) = self.keys[player].insert_full((parent, news));
            let draft = &mut self.parts.drafts[player];
            if is_new {
                draft.infosets.push(DraftInfoset {
                    number: 0,
                    label: self.parts.labels.add(found.label),
                    parent,
                    first_sequence: draft.sequences(),
                    actions: found.actions.len() as u32,
                    origin: 0,
                });
                draft
                    .action_labels
                    .extend(found.actions.iter().map(|&label| labels[label as usize]));
            }
            let DraftInfoset {
                first_sequence,
                actions,
                ..
            } = draft.infosets[index];
            infosets[player].push(index as u32);
            sequences[player].extend(first_sequence..first_sequence + actions);
        }
        let infoset = |player: usize, id| moved(&infosets[player], before.infosets[player], id);
        let sequence = |player: usize, id| moved(&sequences[player], before.sequences[player], id);
        self.columns
            .absorb(&work.columns, &mut work.rows, &labels, infoset, sequence);

        let width = self.columns.width();
        let shift = (self.rows.len() / width) as u32 - before.pieces;
        let piece = |id: u32| if id < before.pieces { id } else { id + shift };
        self.rows
            .resize(self.rows.len() + work.exits as usize * width, 0);
        for (&id, row) in work.pieces.iter().zip(work.rows.chunks_exact_mut(width)) {
            row[field::FIRST_EXIT] += shift;
            self.rows[piece(id) as usize * width..][..width].copy_from_slice(row);
        }
        for mut task in work.tasks {
            task.piece = piece(task.piece);
            for (player, id) in task.sequences[..players].iter_mut().enumerate() {
                *id = sequence(player, *id);
            }
            tasks.push(task);
        }
        self.nodes += work.nodes;
    }
}

/// Numbers each player's infosets from 1 as they appear in the tree.
fn number_in_preorder(tree: &Tree, parts: &mut Parts) {
    for (player, draft) in parts.drafts.iter_mut().enumerate() {
        let mut seen = vec![false; tree.columns.players[player].infosets.lists()];
        let mut count = 0;
        for stretch in tree.stretches() {
            let (piece, infosets) = (stretch.piece, stretch.piece.infosets(player));
            let list = piece.infoset_list(player) as usize;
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
}
