//! A game that is stored in pieces reads back as the tree that went in.

use icfr_game::{Builder, Game, Limits, Node, NodeId};

/// What went in, by node and by leaf in preorder.
#[derive(Default)]
struct Plain {
    /// The end of the subtree, and the labels of the actions.
    nodes: Vec<(usize, Vec<String>)>,
    chances: Vec<f64>,
    payoffs: Vec<[f64; 2]>,
    labels: Vec<String>,
    /// Each player's last infoset number and action.
    last_moves: Vec<[Option<(u64, usize)>; 2]>,
    words: Vec<u64>,
}

struct Grower {
    builder: Builder,
    plain: Plain,
    /// One move in this many is chance's.
    chance_every: u64,
}

fn mix(seed: u64, word: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64_with_seed(&word.to_le_bytes(), seed)
}

impl Grower {
    /// Players see the actions of players, which `seen` hashes, and never those of chance.
    fn grow(
        &mut self,
        depth: u32,
        seen: u64,
        luck: u64,
        chance: f64,
        last: [Option<(u64, usize)>; 2],
    ) {
        let (at, word) = (self.plain.nodes.len(), self.plain.words.len());
        let kind = mix(seen, depth.into());
        let actions = 1 + (kind >> 8) as usize % 4;
        let label = |action| format!("{}/{action}", kind % 7);
        self.plain.words.push(0);
        let mover = if depth == 0 || (depth < 8 && kind.is_multiple_of(11)) {
            let payoffs = [(luck % 3) as f64 / 7.0, (seen % 5) as f64];
            let name = if seen.is_multiple_of(9) { "named" } else { "" };
            self.builder.leaf(&payoffs, name).unwrap();
            self.plain.nodes.push((0, Vec::new()));
            self.plain.chances.push(chance);
            self.plain.payoffs.push(payoffs);
            self.plain.labels.push(name.to_owned());
            self.plain.last_moves.push(last);
            self.plain.words.extend(payoffs.map(f64::to_bits));
            u32::MAX
        } else if (kind >> 16).is_multiple_of(self.chance_every) {
            let sum = (actions * (actions + 1) / 2) as f64;
            let probabilities: Vec<_> = (1..=actions).map(|share| share as f64 / sum).collect();
            self.builder.chance(&probabilities, label).unwrap();
            self.plain
                .nodes
                .push((0, (0..actions).map(label).collect()));
            self.plain
                .words
                .extend(probabilities.iter().map(|p| p.to_bits()));
            for (outcome, probability) in (0..).zip(probabilities) {
                self.grow(
                    depth - 1,
                    seen,
                    mix(luck, outcome),
                    chance * probability,
                    last,
                );
            }
            u32::MAX - 1
        } else {
            let player = (kind >> 40) as usize % 2;
            self.builder
                .decision(player, kind, "", actions, label)
                .unwrap();
            self.plain
                .nodes
                .push((0, (0..actions).map(label).collect()));
            self.plain.words.push(kind);
            for action in 0..actions {
                let mut last = last;
                last[player] = Some((kind, action));
                self.grow(depth - 1, mix(kind, action as u64), luck, chance, last);
            }
            player as u32
        };
        let end = self.plain.nodes.len();
        self.plain.nodes[at].0 = end;
        self.plain.words[word] = u64::from(mover) << 32 | end as u64;
    }
}

fn random_game(seed: u64, depth: u32, chance_every: u64) -> (Game, Plain) {
    let mut grower = Grower {
        builder: Builder::new("", vec![String::new(); 2], Limits::default()).unwrap(),
        plain: Plain::default(),
        chance_every,
    };
    grower.plain.words.push(2);
    grower.grow(depth, seed, seed, 1.0, [None; 2]);
    (grower.builder.finish().unwrap(), grower.plain)
}

fn assert_reads_back(game: &Game, plain: &Plain) {
    let bytes: Vec<_> = plain
        .words
        .iter()
        .flat_map(|word| word.to_le_bytes())
        .collect();
    assert_eq!(game.fingerprint(), xxhash_rust::xxh3::xxh3_128(&bytes));
    assert_eq!(game.subtree(NodeId::ROOT).len(), plain.nodes.len());
    let mut leaves = game.leaves();
    for (node, (end, labels)) in game.nodes().zip(&plain.nodes) {
        assert_eq!(game.subtree(node).indices().end, *end);
        let actions = 0..game.children(node).count();
        assert!(
            actions
                .map(|action| game.move_label(node, action))
                .eq(labels)
        );
        if let Node::Leaf(leaf) = game.node(node) {
            assert_eq!(Some(leaf), leaves.next());
            assert_eq!(game.leaf_label(leaf), plain.labels[leaf.index()]);
        }
    }
    assert!(leaves.next().is_none() && game.leaf_chances() == plain.chances);
    for player in 0..2 {
        let table = game.player(player);
        assert!(
            game.payoffs(player)
                .iter()
                .eq(plain.payoffs.iter().map(|of| &of[player]))
        );
        let last_moves = game.leaf_sequences(player).iter().map(|&sequence| {
            let (infoset, action) = table.action_of(sequence)?;
            Some((table.number(infoset), action))
        });
        assert!(last_moves.eq(plain.last_moves.iter().map(|of| of[player])));
    }
    let mut at = 0;
    game.leaf_blocks(100, |block| {
        let range = at..at + block.chances().len();
        assert_eq!(block.chances(), &game.leaf_chances()[range.clone()]);
        assert_eq!(block.payoffs(1), &game.payoffs(1)[range.clone()]);
        assert_eq!(block.sequences(1), &game.leaf_sequences(1)[range.clone()]);
        at = range.end;
    });
    assert_eq!(at, game.leaves().len());
}

#[test]
fn random_trees_read_back_whole() {
    let mut largest = 0;
    for seed in 0..60 {
        let (game, plain) = random_game(
            seed,
            seed as u32 % 12,
            [2, 5, 50, u64::MAX][seed as usize / 12 % 4],
        );
        assert_reads_back(&game, &plain);
        largest = largest.max(plain.nodes.len());
    }
    assert!(largest > 20_000, "some trees must be cut for their size");
}

#[test]
fn a_tree_too_large_to_be_expanded_at_once_reads_back_whole() {
    let mut games = (0..).map(|seed| random_game(seed, 14, 6));
    let (game, plain) = games
        .find(|(game, _)| game.leaves().len() > 270_000)
        .unwrap();
    assert_reads_back(&game, &plain);
}

#[test]
fn a_subtree_under_many_deals_is_stored_once() {
    const DEALS: usize = 5000;
    const BIDS: usize = 200;
    let mut builder =
        Builder::new("", vec![String::new()], Limits::with_memory(3_000_000)).unwrap();
    builder
        .chance(&vec![1.0 / DEALS as f64; DEALS], |_| "")
        .unwrap();
    for deal in 0..DEALS {
        builder.decision(0, 1, "", BIDS, |_| "").unwrap();
        for bid in 0..BIDS {
            builder.leaf(&[(bid * (deal % 3)) as f64], "").unwrap();
        }
    }
    let game = builder.finish().unwrap();
    assert!(game.table_bytes() < game.leaves().len() as u64);
}
