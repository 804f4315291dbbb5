//! The tree, with what repeats in it stored once.
//!
//! The tree is cut into *pieces*: one starts at the root, one after each outcome of chance, and
//! others wherever a piece has grown large. In place of a piece below it, a piece has an *exit*.
//!
//! ```text
//!  piece      shape       player 1                       player 2
//!  J, Q  ──►  betting     infosets of J   loses          infosets of Q   wins
//!  J, K  ──►  betting     infosets of J   loses          infosets of K   wins
//!  K, Q  ──►  betting     infosets of K   wins           infosets of Q   loses
//! ```
//!
//! A piece is only a row of numbers, each naming a list in an [`Interner`]: its *shape*, which says who
//! moves at each of its *steps* in preorder, and for each player the infosets of their steps, and
//! their sequence and payoff at each leaf. Poker has many pieces and few distinct lists.

use std::ops::Range;

use icfr_control::{Control, Halt, Pace};

use super::columns::{CHANCE, Code, Columns, EXIT, LEAF, field};
use super::interner::Interner;
use super::labels::{LabelId, Labels};
use crate::InfosetId;

/// A node of a shape.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// A player, [`CHANCE`], [`EXIT`] or [`LEAF`].
    pub mover: u32,
    /// How many earlier steps of the shape have this mover.
    pub index: u32,
    /// The first step after this one's subtree.
    pub end: u32,
}

#[derive(Clone, Copy, Debug)]
struct Exit {
    step: u32,
    leaves_before: u32,
}

#[derive(Debug)]
struct Shape {
    steps: Range<u32>,
    exits: Range<u32>,
    leaves: u32,
}

/// The pieces of a game. The root's is first, and each comes before those below it.
#[derive(Debug)]
pub struct Tree {
    shapes: Vec<Shape>,
    steps: Vec<Step>,
    exits: Vec<Exit>,
    pub(crate) columns: Columns,
    rows: Vec<u32>,
    width: usize,
    chances: Vec<f64>,
    leaves: u32,
}

impl Tree {
    pub(crate) fn new(
        mut columns: Columns,
        rows: Vec<u32>,
        control: &Control,
    ) -> Result<Self, Halt> {
        let (codes, width) = (std::mem::take(&mut columns.shapes), columns.width());
        let mut tree = Self {
            shapes: Vec::with_capacity(codes.lists()),
            steps: Vec::with_capacity(codes.items().len()),
            exits: Vec::new(),
            chances: vec![1.0; rows.len() / width],
            leaves: 0,
            columns,
            rows,
            width,
        };
        let mut pace = control.pace(1 << 16);
        for codes in codes.iter() {
            tree.add_shape(codes);
            pace.step(codes.len())?;
        }
        tree.pass_chances_down(&mut pace)?;
        tree.pass_sizes_up(&mut pace)?;
        Ok(tree)
    }

    fn add_shape(&mut self, codes: &[u32]) {
        let mut moves = vec![0; self.columns.players.len()];
        let (first, first_exit) = (self.steps.len(), self.exits.len() as u32);
        let (mut draws, mut exits, mut leaves, mut open) = (0, 0, 0, Vec::new());
        for (step, &code) in (0..).zip(codes) {
            let (mover, actions) = Code(code).read();
            let count = match mover {
                CHANCE => &mut draws,
                EXIT => {
                    let leaves_before = leaves;
                    self.exits.push(Exit {
                        step,
                        leaves_before,
                    });
                    &mut exits
                }
                LEAF => &mut leaves,
                player => &mut moves[player as usize],
            };
            let (index, end) = (*count, step + 1);
            *count += 1;
            self.steps.push(Step { mover, index, end });
            open.push((step, actions));
            while let Some((finished, _)) = open.pop_if(|&mut (_, waiting)| waiting == 0) {
                self.steps[first + finished as usize].end = end;
                if let Some((_, waiting)) = open.last_mut() {
                    *waiting -= 1;
                }
            }
        }
        self.shapes.push(Shape {
            steps: first as u32..self.steps.len() as u32,
            exits: first_exit..self.exits.len() as u32,
            leaves,
        });
    }

    fn pass_chances_down(&mut self, pace: &mut Pace) -> Result<(), Halt> {
        let mut chances = std::mem::take(&mut self.chances);
        for id in 0..chances.len() {
            let (piece, chance) = (self.piece(id as u32), chances[id]);
            let below = &mut chances[piece.exits().start as usize..][..piece.exits().len()];
            if below.is_empty() {
                continue;
            }
            below.fill(chance);
            pace.step(piece.steps().len())?;
            for pair in piece.steps().windows(2).filter(|it| it[0].mover == CHANCE) {
                let outcomes = below[pair[1].index as usize..].iter_mut();
                for (reach, probability) in outcomes.zip(piece.probabilities(pair[0])) {
                    *reach *= probability;
                }
            }
        }
        self.chances = chances;
        Ok(())
    }

    fn pass_sizes_up(&mut self, pace: &mut Pace) -> Result<(), Halt> {
        for id in (0..self.pieces()).rev() {
            let (exits, mut hidden) = (self.piece(id).exits(), 0);
            self.leaves += self.piece(id).shape.leaves;
            for exit in exits {
                hidden += self.piece(exit).nodes() - 1;
                self.rows[exit as usize * self.width + field::HIDDEN] = hidden;
            }
            pace.step(1)?;
        }
        Ok(())
    }

    pub(crate) fn nodes(&self) -> u32 {
        self.piece(0).nodes()
    }

    pub(crate) fn leaves(&self) -> u32 {
        self.leaves
    }

    pub(crate) fn bytes(&self) -> u64 {
        let shapes = size_of_val(&self.shapes[..])
            + size_of_val(&self.steps[..])
            + size_of_val(&self.exits[..]);
        (shapes + 4 * self.rows.len() + 8 * self.chances.len()) as u64 + self.columns.bytes()
    }

    /// How many pieces there are.
    pub fn pieces(&self) -> u32 {
        (self.rows.len() / self.width) as u32
    }

    /// The piece with this number.
    #[inline]
    pub fn piece(&self, id: u32) -> Piece<'_> {
        let row = &self.rows[id as usize * self.width..][..self.width];
        Piece {
            tree: self,
            shape: &self.shapes[row[field::SHAPE] as usize],
            row,
            id,
        }
    }

    /// The lists of payoffs of `player` that pieces share.
    pub fn payoffs(&self, player: usize) -> &Interner<f64> {
        &self.columns.players[player].payoffs
    }

    /// The whole tree in preorder, a stretch between exits at a time.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        let (mut open, mut node) = (vec![(self.piece(0), 0)], 0);
        let all = std::iter::from_fn(move || {
            let (piece, passed) = open.pop()?;
            let exits = piece.exit_steps();
            let (step, leaf) = match exits[..passed].last() {
                Some(exit) => (exit.step + 1, exit.leaves_before),
                None => (0, 0),
            };
            let (last_step, last_leaf) = if let Some(exit) = exits.get(passed) {
                let below = self.piece(piece.exits().start + passed as u32);
                open.extend([(piece, passed + 1), (below, 0)]);
                (exit.step, exit.leaves_before)
            } else {
                (piece.shape.steps.len() as u32, piece.shape.leaves)
            };
            let first_node = node;
            node += last_step - step;
            Some(Stretch {
                piece,
                steps: step as usize..last_step as usize,
                leaves: leaf as usize..last_leaf as usize,
                first_node,
                passed,
            })
        });
        all.filter(|stretch| !stretch.steps.is_empty())
    }
}

/// A part of the tree in which chance makes no difference: all its leaves are equally likely.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    tree: &'a Tree,
    shape: &'a Shape,
    row: &'a [u32],
    id: u32,
}

impl<'a> Piece<'a> {
    /// Its nodes and exits, in preorder.
    #[inline]
    pub fn steps(self) -> &'a [Step] {
        &self.tree.steps[self.shape.steps.start as usize..self.shape.steps.end as usize]
    }

    /// The number of its shape.
    #[inline]
    pub fn shape(self) -> u32 {
        self.row[field::SHAPE]
    }

    /// The pieces that its exits stand for, by the [`Step::index`] of each.
    #[inline]
    pub fn exits(self) -> Range<u32> {
        let first = self.row[field::FIRST_EXIT];
        first..first + (self.shape.exits.end - self.shape.exits.start)
    }

    /// The product of the chance probabilities on the way to it.
    #[inline]
    pub fn chance(self) -> f64 {
        self.tree.chances[self.id as usize]
    }

    /// The infoset at a player's `step`.
    #[inline]
    pub fn infoset(self, step: Step) -> InfosetId {
        InfosetId(self.infosets(step.mover as usize)[step.index as usize])
    }

    /// The infosets of the steps of `player`.
    #[inline]
    pub fn infosets(self, player: usize) -> &'a [u32] {
        let lists = &self.tree.columns.players[player].infosets;
        lists.get(self.infoset_list(player))
    }

    /// The number of the list [`Self::infosets`].
    #[inline]
    pub fn infoset_list(self, player: usize) -> u32 {
        self.row[field::infosets(player)]
    }

    /// For each leaf, the last sequence of `player` on the way to it.
    #[inline]
    pub fn sequences(self, player: usize) -> &'a [u32] {
        let lists = &self.tree.columns.players[player].sequences;
        lists.get(self.row[field::sequences(player)])
    }

    /// For each leaf, the payoff of `player`.
    #[inline]
    pub fn payoffs(self, player: usize) -> &'a [f64] {
        self.tree.payoffs(player).get(self.payoff_list(player))
    }

    /// The number of the list [`Self::payoffs`].
    #[inline]
    pub fn payoff_list(self, player: usize) -> u32 {
        self.row[field::payoffs(player)]
    }

    /// The probabilities at a `step` of chance.
    #[inline]
    pub fn probabilities(self, step: Step) -> &'a [f64] {
        self.tree.columns.probabilities.get(self.draw(step)[0])
    }

    /// The numbers of the lists of probabilities and of labels at a `step` of chance.
    #[inline]
    pub(crate) fn draw(self, step: Step) -> [u32; 2] {
        let draws = &self.tree.columns.draws.get(self.row[field::DRAWS])[2 * step.index as usize..];
        [draws[0], draws[1]]
    }

    pub(crate) fn leaf_label(self, leaf: usize) -> LabelId {
        let lists = &self.tree.columns.leaf_labels;
        let labels = lists.get(self.row[field::LEAF_LABELS]);
        labels.get(leaf).copied().unwrap_or(Labels::EMPTY)
    }

    #[inline]
    fn exit_steps(self) -> &'a [Exit] {
        &self.tree.exits[self.shape.exits.start as usize..self.shape.exits.end as usize]
    }

    /// How many more nodes its first `exits` stand for than the one step that each takes.
    #[inline]
    fn hidden(self, exits: usize) -> u32 {
        exits.checked_sub(1).map_or(0, |last| {
            let id = self.row[field::FIRST_EXIT] as usize + last;
            self.tree.rows[id * self.tree.width + field::HIDDEN]
        })
    }

    /// How many nodes it and the pieces below it have.
    fn nodes(self) -> u32 {
        self.shape.steps.len() as u32 + self.hidden(self.shape.exits.len())
    }
}

/// Steps of one piece that follow each other in the preorder of the whole tree.
pub struct Stretch<'a> {
    /// Whose steps they are.
    pub piece: Piece<'a>,
    /// Which steps. None is an exit.
    pub steps: Range<usize>,
    /// Which of the piece's leaves are among them.
    pub leaves: Range<usize>,
    first_node: u32,
    /// How many exits of the piece come before.
    passed: usize,
}

impl<'a> Stretch<'a> {
    /// The payoff of `player` at each of its leaves.
    #[inline]
    pub fn payoffs(&self, player: usize) -> &'a [f64] {
        &self.piece.payoffs(player)[self.leaves.clone()]
    }

    /// Its steps, each with an `end` that counts the nodes of the whole tree.
    #[inline]
    pub fn nodes(&self) -> impl Iterator<Item = Step> + use<'a> {
        let (piece, passed, last) = (self.piece, self.passed, self.steps.end as u32);
        let shift = self.first_node - self.steps.start as u32;
        piece.steps()[self.steps.clone()].iter().map(move |&step| {
            let mut end = step.end + shift;
            if step.end > last {
                let exits = piece
                    .exit_steps()
                    .partition_point(|exit| exit.step < step.end);
                end += piece.hidden(exits) - piece.hidden(passed);
            }
            Step { end, ..step }
        })
    }
}
