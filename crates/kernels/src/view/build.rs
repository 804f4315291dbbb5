//! Builds a view from the pieces of a game.
//!
//! The walk is depth-first, so it holds few nodes at a time. It meets the branches of one level in
//! their breadth-first order, so each level is kept apart and they are joined at the end.

use icfr_control::{Control, Halt};
use icfr_game::compact::{CHANCE, EXIT, Step, Tree, Units};
use icfr_game::{Game, InfosetId};

use super::constant_subtrees::Settled;
use super::tables::{Fork, ForkTree, Lists, View};

/// A node of the game.
#[derive(Clone, Copy)]
struct Node<'a> {
    steps: &'a [Step],
    piece: u32,
    /// Where the piece's values start among the [`Settled`].
    settled: u32,
    at: u32,
    /// The slot of the player's last sequence.
    slot: u32,
}

/// A move of another player in an open branch.
#[derive(Clone, Copy)]
struct Move<'a> {
    /// The mover, and then their infoset.
    fork: u64,
    /// The child that the next action leads to.
    next: Node<'a>,
}

/// A branch whose forks are being followed. Its moves lie at the end of [`Builder::moves`], by fork.
struct Open {
    first: usize,
    /// The moves of the current fork, and how many of its actions are left.
    fork: std::ops::Range<usize>,
    actions: usize,
}

#[derive(Default)]
struct Level {
    tree: ForkTree,
    lists: Vec<Lists>,
    /// How many branches its forks have.
    below: u32,
}

struct Builder<'a> {
    game: &'a Game,
    tree: &'a Tree,
    player: u32,
    settled: &'a Settled,
    slots: &'a [u32],
    /// Whether a slot's gains and losses are listed apart.
    splits: bool,
    moves: Vec<Move<'a>>,
    /// The leaves of the current branch, and the nodes that it has yet to visit, the next one last.
    leaves: Vec<(u32, f64)>,
    waiting: Vec<Node<'a>>,
    lists: (Vec<u32>, Vec<f64>),
    levels: Vec<Level>,
    view: View,
}

/// What the others play.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Against {
    Plans,
    Strategies,
}

impl View {
    /// `slots` says where each of the player's sequences is kept, and `strategy` where each of the
    /// others' infosets is.
    pub fn new(
        game: &Game,
        player: usize,
        against: Against,
        slots: &[u32],
        strategy: impl Fn(usize, InfosetId) -> u32,
        control: &Control,
    ) -> Result<Self, Halt> {
        let units = Units::new(game, player);
        let exact = against == Against::Plans && units.whole_up_to.is_some();
        let settled = Settled::new(game.tree(), player, units, exact, control)?;
        let splits = against == Against::Strategies && units.whole_up_to.is_none();
        let mut view = View::default();
        view.slots.intern(&[]);
        view.amounts.intern(&[]);
        let builder = Builder {
            game,
            tree: game.tree(),
            player: player as u32,
            settled: &settled,
            slots,
            splits,
            moves: Vec::new(),
            leaves: Vec::new(),
            waiting: Vec::new(),
            lists: Default::default(),
            levels: Vec::new(),
            view,
        };
        builder.build(strategy, control)
    }
}

impl<'a> Builder<'a> {
    fn build(
        mut self,
        strategy: impl Fn(usize, InfosetId) -> u32,
        control: &Control,
    ) -> Result<View, Halt> {
        let mut pace = control.pace(1 << 14);
        self.visit(self.top(0, 0));
        let mut open = Vec::from_iter(self.end_branch(0, 0, &strategy));
        while let Some(branch) = open.last_mut() {
            let first = self.moves.len();
            if branch.actions == 0 {
                let rest = &self.moves[branch.fork.end..];
                let Some(&Move { fork, .. }) = rest.first() else {
                    self.moves.truncate(branch.first);
                    open.pop();
                    continue;
                };
                let alike = rest.iter().take_while(|it| it.fork == fork).count();
                branch.fork = branch.fork.end..branch.fork.end + alike;
                let (other, infoset) = unpack(fork);
                branch.actions = self.game.player(other).actions(infoset);
            }
            branch.actions -= 1;
            pace.step(branch.fork.len())?;
            for at in branch.fork.clone() {
                let next = &mut self.moves[at].next;
                let child = *next;
                next.at = child.steps[child.at as usize].end;
                self.visit(child);
            }
            let below = self.end_branch(open.len(), first, &strategy);
            open.extend(below);
        }
        Ok(self.join_levels())
    }

    #[inline]
    fn top(&self, piece: u32, slot: u32) -> Node<'a> {
        Node {
            steps: self.tree.piece(piece).steps(),
            piece,
            settled: self.settled.starts[piece as usize],
            at: 0,
            slot,
        }
    }

    /// Adds `node` to the current branch, and what chance and the player can reach from it, in preorder.
    #[inline(always)]
    fn visit(&mut self, mut node: Node<'a>) {
        loop {
            let units = self.settled.values[(node.settled + node.at) as usize];
            if units.is_nan() {
                self.open(node);
            } else {
                self.leaves.push((node.slot, units));
            }
            let Some(next) = self.waiting.pop() else {
                return;
            };
            node = next;
        }
    }

    #[inline(always)]
    fn open(&mut self, node: Node<'a>) {
        let (step, piece) = (node.steps[node.at as usize], self.tree.piece(node.piece));
        let (mut next, mut sequence) = (node, None);
        next.at += 1;
        match step.mover {
            EXIT => {
                let below = self.top(piece.exits().start + step.index, node.slot);
                return self.waiting.push(below);
            }
            CHANCE => {}
            own if own == self.player => {
                let table = self.game.player(own as usize);
                sequence = Some(table.sequence(piece.infoset(step), 0).index());
            }
            _ if node.steps[next.at as usize].end == step.end => {}
            other => {
                let fork = u64::from(other) << 32 | piece.infoset(step).index() as u64;
                return self.moves.push(Move { fork, next });
            }
        }
        let first = self.waiting.len();
        while next.at < step.end {
            if let Some(sequence) = &mut sequence {
                next.slot = self.slots[*sequence];
                *sequence += 1;
            }
            self.waiting.push(next);
            next.at = node.steps[next.at as usize].end;
        }
        self.waiting[first..].reverse();
    }

    /// Stores the current branch, whose moves start at `first`, and opens it if it has forks.
    fn end_branch(
        &mut self,
        depth: usize,
        first: usize,
        strategy: &impl Fn(usize, InfosetId) -> u32,
    ) -> Option<Open> {
        let lists = self.list_payoffs();
        if depth == self.levels.len() {
            self.levels.push(Level::default());
        }
        let (level, moves) = (&mut self.levels[depth], &mut self.moves[first..]);
        level.tree.first_forks.push(level.tree.forks.len() as u32);
        level.lists.push(lists);
        // Both sorts are stable: where sums round, a slot's terms must be added in preorder.
        if !moves.is_sorted_by_key(|it| it.fork) {
            moves.sort_by_key(|it| it.fork);
        }
        for alike in moves.chunk_by(|a, b| a.fork == b.fork) {
            let (other, infoset) = unpack(alike[0].fork);
            level.tree.forks.push(Fork {
                strategy: strategy(other, infoset),
                branches: level.below,
            });
            level.below += self.game.player(other).actions(infoset) as u32;
        }
        (!moves.is_empty()).then_some(Open {
            first,
            fork: first..first,
            actions: 0,
        })
    }

    fn list_payoffs(&mut self) -> Lists {
        if self.leaves.is_empty() {
            return Lists::default();
        }
        let key = |&(slot, units): &(u32, f64)| (slot, self.splits && units < 0.0);
        if !self.leaves.is_sorted_by_key(key) {
            self.leaves.sort_by_key(key);
        }
        let (slots, amounts) = &mut self.lists;
        slots.clear();
        amounts.clear();
        for (slot, units) in self.leaves.drain(..) {
            match slots.last().zip(amounts.last_mut()) {
                Some((&last, sum)) if key(&(last, *sum)) == key(&(slot, units)) => *sum += units,
                _ => {
                    slots.push(slot);
                    amounts.push(units);
                }
            }
        }
        // A few zeros, as where a pot is split, cost less than the lists of slots that would differ.
        if 4 * amounts.iter().filter(|&&units| units == 0.0).count() > amounts.len() {
            let mut paid = amounts.iter().map(|&units| units != 0.0);
            slots.retain(|_| paid.next() == Some(true));
            amounts.retain(|&units| units != 0.0);
        }
        let (slots, amounts) = (
            self.view.slots.intern(slots),
            self.view.amounts.intern(amounts),
        );
        Lists { slots, amounts }
    }

    fn join_levels(self) -> View {
        let (mut view, levels) = (self.view, self.levels);
        view.slots.seal();
        view.amounts.seal();
        let ForkTree { first_forks, forks } = &mut view.tree;
        let branches = levels.iter().map(|it| it.lists.len()).sum();
        view.lists.reserve_exact(branches);
        first_forks.reserve_exact(branches + 1);
        forks.reserve_exact(1 + levels.iter().map(|it| it.tree.forks.len()).sum::<usize>());
        for Level { tree, lists, .. } in levels {
            view.lists.extend(lists);
            first_forks.extend(tree.first_forks.iter().map(|it| it + forks.len() as u32));
            forks.extend(tree.forks.into_iter().map(|it| Fork {
                branches: it.branches + first_forks.len() as u32,
                ..it
            }));
        }
        first_forks.push(forks.len() as u32);
        forks.push(Fork {
            strategy: 0,
            branches: branches as u32,
        });
        view
    }
}

fn unpack(fork: u64) -> (usize, InfosetId) {
    ((fork >> 32) as usize, InfosetId::from(fork as u32))
}
