//! What a distribution over profiles comes to: its outcomes and its recommendations.

use icfr_game::{Game, InfosetId, LeafId, Node, NodeId, PlayerTable, Profile};

use crate::names;

/// Most infosets with a choice in a small game.
pub(crate) const SMALL_INFOSETS: usize = 48;
/// Most players in a small game.
const SMALL_PLAYERS: usize = 8;
/// Most leaves in a small game. A digest takes about a hundred bytes for each.
const SMALL_LEAVES: usize = 1 << 21;
/// How many moves are shown at each end of a long path.
const END_MOVES: usize = 5;

/// Sums over weighted profiles, in memory that does not grow with their number.
#[derive(Clone, Debug)]
pub struct Digest {
    weight: f64,
    /// For each leaf, the weighted sum of its probability.
    leaves: Vec<f64>,
    /// For each player, the weighted sum of the reach vector x.
    reach: Vec<Vec<f64>>,
}

/// A way for the game to end when everyone obeys.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Where the game ends.
    pub leaf: LeafId,
    /// How likely that is.
    pub probability: f64,
    /// The outcome's label, if any, and the moves that lead there, less the middle of a long path.
    pub description: String,
    /// The payoff of each player.
    pub payoffs: Vec<f64>,
}

/// What the mediator recommends at one infoset.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Advice {
    /// An infoset with more than one action.
    pub infoset: InfosetId,
    /// The probability that play gets there when everyone obeys.
    pub reached: f64,
    /// The probability that each action is recommended, given that play gets there. If it never
    /// does, given only that the player's earlier recommendations lead there; `None` if they never do.
    pub actions: Option<Vec<f64>>,
}

impl Digest {
    /// The digest of no profiles.
    pub fn new(game: &Game) -> Self {
        Self {
            weight: 0.0,
            leaves: vec![0.0; game.leaves().len()],
            reach: game.zeros_by_sequence(),
        }
    }

    /// About the most that a digest takes, with what the game expands for it to be described.
    #[doc(hidden)]
    pub fn bytes(game: &Game) -> u64 {
        let leaves = (40 + 12 * game.players()) * game.leaves().len();
        (leaves + 12 * game.nodes().len() + 80 * game.total_sequences()) as u64
    }

    /// Whether `game` is small enough to show: up to 8 players, 48 infosets with a choice in all,
    /// and two million leaves.
    pub fn is_small(game: &Game) -> bool {
        let mut all = game.tables().iter().flat_map(PlayerTable::choices);
        game.players() <= SMALL_PLAYERS
            && game.leaves().len() <= SMALL_LEAVES
            && all.nth(SMALL_INFOSETS).is_none()
    }

    /// Adds `profile` with a positive `weight`. Weights need not sum to 1.
    pub fn observe(&mut self, game: &Game, profile: &Profile, weight: f64) {
        let profile = icfr_gap::normalised(game, profile);
        let (mut products, mut reach) = (game.leaf_chances().to_vec(), Vec::new());
        let add = |sums: &mut [f64], terms: &[f64]| {
            (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += weight * term);
        };
        for (player, sums) in self.reach.iter_mut().enumerate() {
            profile.write_reach(game, player, &mut reach);
            add(sums, &reach);
            for (product, sequence) in products.iter_mut().zip(game.leaf_sequences(player)) {
                *product *= reach[sequence.index()];
            }
        }
        add(&mut self.leaves, &products);
        self.weight += weight;
    }

    /// How likely the game is to end at `leaf` when everyone obeys.
    pub fn probability(&self, leaf: LeafId) -> f64 {
        self.leaves[leaf.index()] / self.weight
    }

    /// How many leaves have a positive probability.
    pub fn possible_outcomes(&self) -> usize {
        self.leaves.iter().filter(|&&sum| sum > 0.0).count()
    }

    /// Up to `most` outcomes of positive probability, the likeliest first and ties in the tree's order.
    pub fn outcomes(&self, game: &Game, most: usize) -> Vec<Outcome> {
        let sum = |leaf: LeafId| self.leaves[leaf.index()];
        let possible = game.nodes().filter_map(|node| match game.node(node) {
            Node::Leaf(leaf) if sum(leaf) > 0.0 => Some((leaf, node)),
            _ => None,
        });
        let mut ranked: Vec<_> = possible.collect();
        ranked.sort_by(|a, b| sum(b.0).total_cmp(&sum(a.0)));
        let players = names::players(game);
        let outcome = |(leaf, node)| {
            let moves = describe_path(game, &players, node);
            Outcome {
                leaf,
                probability: sum(leaf) / self.weight,
                description: match game.leaf_label(leaf) {
                    label if label.trim().is_empty() => moves,
                    label => format!("{} after {moves}", names::quote(label)),
                },
                payoffs: (0..game.players())
                    .map(|player| game.payoffs(player)[leaf.index()])
                    .collect(),
            }
        };
        ranked.into_iter().take(most).map(outcome).collect()
    }

    /// The advice at each infoset where `player` has a choice, in the order of their numbers.
    pub fn advice(&self, game: &Game, player: usize) -> Vec<Advice> {
        let table = game.player(player);
        // A sequence is played exactly when the game ends at a leaf below it.
        let mut played = vec![0.0; table.sequences().len()];
        for (sequence, sum) in game.leaf_sequences(player).iter().zip(&self.leaves) {
            played[sequence.index()] += sum;
        }
        for infoset in table.infosets().rev() {
            let reached: f64 = played[table.sequences_at(infoset).indices()].iter().sum();
            played[table.parent(infoset).index()] += reached;
        }
        let advice = |infoset| {
            let own = table.sequences_at(infoset).indices();
            let (played, planned) = (&played[own.clone()], &self.reach[player][own]);
            let sum: f64 = played.iter().sum();
            Advice {
                infoset,
                reached: if sum > 0.0 { sum / self.weight } else { 0.0 },
                actions: normalised(played).or_else(|| normalised(planned)),
            }
        };
        let mut all: Vec<_> = game.player(player).choices().map(advice).collect();
        all.sort_by_key(|advice| table.number(advice.infoset));
        all
    }
}

fn normalised(sums: &[f64]) -> Option<Vec<f64>> {
    let total: f64 = sums.iter().sum();
    (total > 0.0).then(|| sums.iter().map(|sum| sum / total).collect())
}

/// The moves from the root to `target`, each as its mover and action.
fn describe_path(game: &Game, players: &[String], target: NodeId) -> String {
    let (mut path, mut node) = (Vec::new(), NodeId::ROOT);
    let before_target = |node| game.children(node).take_while(|&child| child <= target);
    while let Some((action, child)) = before_target(node).enumerate().last() {
        path.push((node, action));
        node = child;
    }
    let list = |moves: &[(NodeId, usize)]| {
        let name = |&(node, action): &(NodeId, usize)| {
            let mover = match game.node(node) {
                Node::Decision { player, .. } => &players[player],
                _ => "chance",
            };
            let actions = game.children(node).count();
            let action = names::one_of(actions, action, |action| game.move_label(node, action));
            format!("{mover} {action}")
        };
        moves.iter().map(name).collect::<Vec<_>>().join(", ")
    };
    match path.len().saturating_sub(2 * END_MOVES) {
        _ if path.is_empty() => "no moves".to_owned(),
        0..=2 => list(&path),
        hidden => {
            let (first, last) = (&path[..END_MOVES], &path[END_MOVES + hidden..]);
            format!("{}, ({hidden} more moves), {}", list(first), list(last))
        }
    }
}
