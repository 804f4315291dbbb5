//! A game as bytes, for pickling. An `.efg` would not do, since it changes labels.
//!
//! The bytes are a [`Header`] and then a [`Step`] for each node in preorder, all in JSON.

use icfr::{Builder, Game, Limits, Node};
use pyo3::PyResult;
use serde::{Deserialize, Serialize};
use serde_json::Deserializer;

use crate::error::invalid;
use crate::game::{Infoset, infosets};

#[derive(Serialize, Deserialize)]
struct Header {
    title: String,
    players: Vec<String>,
    infosets: Vec<Vec<Infoset>>,
}

#[derive(Serialize, Deserialize)]
enum Step {
    /// The payoffs, and the outcome's label.
    Leaf(Vec<f64>, String),
    /// The probabilities, and their labels.
    Chance(Vec<(f64, String)>),
    /// The player, and the infoset's place in the header.
    Move(usize, usize),
}

pub fn write(game: &Game) -> serde_json::Result<Vec<u8>> {
    let players = || 0..game.players();
    let mut bytes = serde_json::to_vec(&Header {
        title: game.title().to_owned(),
        players: players().map(|it| game.player_label(it).into()).collect(),
        infosets: players().map(|player| infosets(game, player)).collect(),
    })?;
    for node in game.nodes() {
        let step = match game.node(node) {
            Node::Leaf(leaf) => Step::Leaf(
                players().map(|it| game.payoffs(it)[leaf.index()]).collect(),
                game.leaf_label(leaf).to_owned(),
            ),
            Node::Chance(probabilities) => {
                let labels = (0..).map(|action| game.move_label(node, action).to_owned());
                Step::Chance(probabilities.iter().copied().zip(labels).collect())
            }
            Node::Decision { player, infoset } => Step::Move(player, infoset.index()),
        };
        serde_json::to_writer(&mut bytes, &step)?;
    }
    Ok(bytes)
}

pub fn read(bytes: &[u8]) -> PyResult<Game> {
    let mut json = Deserializer::from_slice(bytes);
    let header = Header::deserialize(&mut json).map_err(invalid)?;
    // The game has passed whatever limit its maker set.
    let limits = Limits::with_memory(u64::MAX);
    let mut builder = Builder::new(&header.title, header.players, limits).map_err(invalid)?;
    for step in json.into_iter() {
        match step.map_err(invalid)? {
            Step::Leaf(payoffs, label) => builder.leaf(&payoffs, &label),
            Step::Chance(outcomes) => {
                let probabilities: Vec<_> = outcomes.iter().map(|outcome| outcome.0).collect();
                builder.chance(&probabilities, |action| &outcomes[action].1)
            }
            Step::Move(player, at) => {
                let (number, label, actions) = &header.infosets[player][at];
                builder.decision(player, *number, label, actions.len(), |at| &actions[at])
            }
        }
        .map_err(invalid)?;
    }
    builder.finish().map_err(invalid)
}
