//! A compiled game: its tree, its leaves and its players' tables.

use std::sync::{Arc, OnceLock};

use icfr_control::{Control, Halt, OverBudget, Reservation};
use xxhash_rust::xxh3::Xxh3;

use crate::cost::{self, TableSize, ViewSize};
use crate::flat::{Flat, Leaves};
use crate::labels::{Labels, name_action, name_infoset};
use crate::numbers::{PayoffSizes, Sources};
use crate::tree::{CHANCE, LEAF, Piece, Step, Tree};
use crate::units::{Units, largest_magnitude};
use crate::{IdRange, InfosetId, LeafId, NodeId, PlayerTable, SequenceId, estimate};

/// A node of the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Node<'a> {
    /// The game ends.
    Leaf(LeafId),
    /// Chance moves, with these probabilities.
    Chance(&'a [f64]),
    /// A player moves.
    Decision {
        /// Who moves, from 0.
        player: usize,
        /// What they know.
        infoset: InfosetId,
    },
}

/// A checked, immutable game with perfect recall. Players and actions count from 0.
///
/// What repeats in the tree is stored once. The methods that take a [`NodeId`] or a [`LeafId`], or
/// give a slice by leaf, expand their part of it when first called: 12 bytes for each node, and 8 or
/// 4 for each entry of a slice. [`Limits`](crate::Limits) do not count that memory.
#[derive(Debug)]
pub struct Game {
    title: String,
    names: Vec<String>,
    tree: Tree,
    flat: Flat,
    labels: Labels,
    sources: Sources,
    tables: Vec<PlayerTable>,
    /// The bytes of the tree, the labels, the sources and the tables.
    stored: u64,
    units: Vec<OnceLock<Units>>,
    payoff_sizes: Vec<OnceLock<PayoffSizes>>,
    views: OnceLock<Vec<ViewSize>>,
    fingerprint: OnceLock<u128>,
}

impl Game {
    pub(crate) fn new(
        title: String,
        names: Vec<String>,
        tree: Tree,
        (labels, sources): (Labels, Sources),
        tables: Vec<PlayerTable>,
        stored: u64,
        views: Option<Vec<ViewSize>>,
    ) -> Self {
        Self {
            title,
            names,
            flat: Flat::new(&tree),
            units: vec![OnceLock::new(); tables.len()],
            payoff_sizes: vec![OnceLock::new(); tables.len()],
            tree,
            labels,
            sources,
            tables,
            stored,
            views: views.map_or_else(OnceLock::new, OnceLock::from),
            fingerprint: OnceLock::new(),
        }
    }

    /// The game's name.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// How many players there are, not counting chance.
    pub fn players(&self) -> usize {
        self.tables.len()
    }

    /// The infosets and sequences of `player`.
    #[inline]
    pub fn player(&self, player: usize) -> &PlayerTable {
        &self.tables[player]
    }

    /// Every node, in preorder.
    pub fn nodes(&self) -> IdRange<NodeId> {
        IdRange::new(0, self.tree.nodes())
    }

    /// What happens at `node`.
    #[inline]
    pub fn node(&self, node: NodeId) -> Node<'_> {
        let Step { mover, index, .. } = self.flat.node(&self.tree, node.index());
        match mover {
            LEAF => Node::Leaf(LeafId(index)),
            CHANCE => Node::Chance(self.tree.columns.probabilities.get(index)),
            player => Node::Decision {
                player: player as usize,
                infoset: InfosetId(index),
            },
        }
    }

    /// The children of `node`, in the order of its actions.
    #[inline]
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + '_ {
        let nodes = &self.flat.nodes(&self.tree).steps[..];
        let end = nodes[node.index()].end;
        let inside = move |child: u32| (child < end).then_some(NodeId(child));
        std::iter::successors(inside(node.0 + 1), move |child| {
            inside(nodes[child.index()].end)
        })
    }

    /// `node` and all the nodes below it.
    #[inline]
    pub fn subtree(&self, node: NodeId) -> IdRange<NodeId> {
        IdRange::new(node.0, self.flat.node(&self.tree, node.index()).end)
    }

    /// Whether chance ever has more than one possible action.
    pub fn has_chance(&self) -> bool {
        self.tree
            .columns
            .probabilities
            .items()
            .iter()
            .any(|&p| 0.0 < p && p < 1.0)
    }

    /// Z: every leaf, in preorder.
    pub fn leaves(&self) -> IdRange<LeafId> {
        IdRange::new(0, self.tree.leaves())
    }

    /// `p_c(z)`: for each leaf, the product of the chance probabilities on the way to it.
    #[inline]
    pub fn leaf_chances(&self) -> &[f64] {
        self.flat.chances(&self.tree)
    }

    /// uᵢ(z): for each leaf, the payoff of `player`.
    #[inline]
    pub fn payoffs(&self, player: usize) -> &[f64] {
        self.flat.payoffs(&self.tree, player)
    }

    /// For each leaf, the last sequence of `player` on the way to it.
    #[inline]
    pub fn leaf_sequences(&self, player: usize) -> &[SequenceId] {
        self.flat.sequences(&self.tree, player)
    }

    /// The name of `player`. Like every label, it may be empty or repeated.
    pub fn player_label(&self, player: usize) -> &str {
        &self.names[player]
    }

    /// The name of one of `player`'s infosets.
    pub fn infoset_label(&self, player: usize, infoset: InfosetId) -> &str {
        self.labels.get(self.tables[player].labels[infoset.index()])
    }

    /// The name of an action at one of `player`'s infosets.
    pub fn action_label(&self, player: usize, infoset: InfosetId, action: usize) -> &str {
        let table = &self.tables[player];
        self.labels
            .get(table.action_labels[table.sequence(infoset, action).index() - 1])
    }

    /// The name of an action at `node`, whether a player's or chance's; empty at a leaf.
    pub fn move_label(&self, node: NodeId, action: usize) -> &str {
        match self.node(node) {
            Node::Leaf(_) => "",
            Node::Decision { player, infoset } => self.action_label(player, infoset, action),
            Node::Chance(_) => {
                let draws = &self.flat.nodes(&self.tree).outcome_labels;
                let (_, list) = draws[draws.partition_point(|&(at, _)| at < node.0)];
                self.labels
                    .get(self.tree.columns.outcome_labels.get(list)[action])
            }
        }
    }

    /// The name of the outcome at `leaf`.
    pub fn leaf_label(&self, leaf: LeafId) -> &str {
        self.labels.get(self.flat.labels(&self.tree)[leaf.index()])
    }

    /// An infoset as messages name it: `infoset 3 ("late")`.
    pub fn name_infoset(&self, player: usize, infoset: InfosetId) -> String {
        name_infoset(
            self.tables[player].number(infoset),
            self.infoset_label(player, infoset),
        )
    }

    /// An action as messages name it: `"enter"`, or `action 2` if it has no label.
    pub fn name_action(&self, player: usize, infoset: InfosetId, action: usize) -> String {
        name_action(action, self.action_label(player, infoset, action))
    }

    /// About how many bytes the tables take, with those that a learner derives from them.
    pub fn table_bytes(&self) -> u64 {
        let views =
            (0..self.players()).map(|player| self.view_bytes(player, self.view_size(player)));
        self.stored + self.flat.bytes() + views.sum::<u64>()
    }

    /// Counts the game itself in the budget of `control` while the result lives, once for any number of holders.
    #[doc(hidden)]
    pub fn hold(&self, control: &Control) -> Result<Arc<Reservation>, OverBudget> {
        control.reserve_shared(self, self.stored + self.flat.bytes())
    }

    /// A hash of the tree, infoset numbers, probabilities and payoffs. Labels are not part of it.
    pub fn fingerprint(&self) -> u128 {
        *self.fingerprint.get_or_init(|| self.hash_tree())
    }

    fn hash_tree(&self) -> u128 {
        const BATCH: usize = 2048;
        let (mut hasher, mut words) = (Xxh3::new(), vec![(self.players() as u64).to_le()]);
        let (mut payoffs, mut infosets) = (Vec::new(), Vec::new());
        for stretch in self.tree.stretches() {
            let piece = stretch.piece;
            payoffs.clear();
            payoffs.extend((0..self.players()).map(|player| piece.payoffs(player)));
            infosets.clear();
            infosets.extend((0..self.players()).map(|player| piece.infosets(player)));
            for step in stretch.nodes() {
                let (mover, index) = (step.mover as usize, step.index as usize);
                let bits = |number: f64| number.to_bits().to_le();
                words.push((u64::from(step.mover) << 32 | u64::from(step.end)).to_le());
                match step.mover {
                    LEAF => words.extend(payoffs.iter().map(|own| bits(own[index]))),
                    CHANCE => words.extend(piece.probabilities(step).iter().copied().map(bits)),
                    _ => words.push(
                        self.tables[mover]
                            .number(InfosetId(infosets[mover][index]))
                            .to_le(),
                    ),
                }
                if words.len() >= BATCH {
                    hasher.update(bytemuck::cast_slice(&words));
                    words.clear();
                }
            }
        }
        hasher.update(bytemuck::cast_slice(&words));
        hasher.digest128()
    }
}

/// What reads the game without expanding it.
#[doc(hidden)]
impl Game {
    /// The tree as it is stored.
    #[inline]
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Where the floats of its payoffs and probabilities came from.
    #[inline]
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The bytes that one seed of `icfr` takes for `player`, if its minimizer keeps so many `regrets`.
    pub fn seed_bytes(&self, player: usize, regrets: usize) -> u64 {
        let table = self.player(player);
        let size = TableSize {
            infosets: table.infosets().len() as f64,
            sequences: table.sequences().len() as f64,
            cells: table.cells() as f64,
            blockers: 0.0,
        };
        size.seed_bytes_of(regrets as f64)
    }

    /// Finds the units and the sizes of the views, which would otherwise be found when first asked for.
    pub fn prepare(&self, control: &Control) -> Result<(), Halt> {
        control.check()
    }

    /// [`Self::fingerprint`], which takes seconds in the largest games.
    pub fn fingerprint_with(&self, control: &Control) -> Result<u128, Halt> {
        control.check().map(|()| self.fingerprint())
    }

    /// Visits every leaf in preorder, up to `most` at a time.
    pub fn leaf_blocks(&self, most: usize, visit: impl FnMut(Leaves)) {
        self.flat.leaf_blocks(&self.tree, most, visit);
    }

    /// The largest magnitude of a payoff of `player`.
    pub fn largest_payoff(&self, player: usize) -> f64 {
        largest_magnitude(self.tree.payoffs(player).items())
    }

    /// How large the payoffs of `player` are, whatever the penalties. The game finds that once.
    pub fn payoff_sizes(&self, player: usize) -> PayoffSizes {
        *self.payoff_sizes[player].get_or_init(|| PayoffSizes::find(self, player))
    }

    /// The name of the outcome at a leaf's `step` of `piece`.
    pub fn step_label(&self, piece: Piece, step: Step) -> &str {
        self.labels.get(piece.leaf_label(step.index as usize))
    }

    /// The names of the actions at a `step` of chance in `piece`.
    pub fn outcome_labels(&self, piece: Piece, step: Step) -> impl Iterator<Item = &str> {
        let labels = self.tree.columns.outcome_labels.get(piece.draw(step)[1]);
        labels.iter().map(|&label| self.labels.get(label))
    }

    /// About how large the view of `player` is against the others' plans.
    pub fn view_size(&self, player: usize) -> ViewSize {
        let estimate = |player| {
            let nodes = self.tree.nodes() as usize;
            if f64::from(self.tree.leaves()) * self.players() as f64 <= cost::FEW_PAYOFFS {
                return self.largest_view();
            }
            let exact = self.units(player).whole_up_to.is_some();
            match estimate::view_size(self, player, exact, nodes / 16) {
                (size, true) => size,
                (_, false) => self.largest_view(),
            }
        };
        self.views
            .get_or_init(|| (0..self.players()).map(estimate).collect())[player]
    }

    fn largest_view(&self) -> ViewSize {
        ViewSize::at_most(self.tree.nodes().into(), self.tree.leaves().into())
    }

    fn view_bytes(&self, player: usize, size: ViewSize) -> u64 {
        size.bytes(self.tree.columns.players[player].sequences.items().len() as f64)
    }

    /// A bound on [`Self::table_bytes`] that takes no estimate.
    pub(crate) fn most_table_bytes(&self) -> u64 {
        let views = (0..self.players()).map(|player| self.view_bytes(player, self.largest_view()));
        self.stored + self.flat.bytes() + views.sum::<u64>()
    }

    pub(crate) fn units(&self, player: usize) -> Units {
        *self.units[player].get_or_init(|| Units::find(&self.tree, player))
    }
}
