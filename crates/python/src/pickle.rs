//! A game as bytes, for pickling. An `.efg` would not do, since it changes labels.
//!
//! The bytes are a [`Header`] and then a [`Step`] for each node in preorder, all in JSON.

use icfr::{Builder, Control, Game, Node};
use icfr_game::numbers::{Errors, Fractions, Given, Source, Sources};
use pyo3::PyResult;
use serde::{Deserialize, Serialize};
use serde_json::Deserializer;

use crate::error::invalid;
use crate::infosets::{Infoset, infosets};

#[derive(Serialize, Deserialize)]
struct Header {
    title: String,
    players: Vec<String>,
    infosets: Vec<Vec<Infoset>>,
    /// The fields of the game's [`Errors`].
    #[serde(default)]
    errors: (bool, f64),
}

#[derive(Serialize, Deserialize)]
enum Step {
    /// The payoffs, and the outcome's label.
    Leaf(Vec<f64>, String),
    /// The probabilities, and their labels.
    Chance(Vec<(f64, String)>),
    /// The player, and the infoset's place in the header.
    Move(usize, usize),
    /// No node, but the sources of the next one's numbers: nothing, [`SINGLE`] or a fraction.
    Sources(Vec<String>),
}

const SINGLE: &str = "float32";

/// The step for the sources of some `numbers`, unless their floats say all.
fn sources(numbers: &[Given], fractions: &Fractions) -> Option<Step> {
    let word = |&given: &Given| match given.source {
        Source::Double => String::new(),
        Source::Single => SINGLE.to_owned(),
        Source::Kept(_) => fractions.number(given).to_string(),
    };
    let says_more = numbers.iter().any(|it| it.source != Source::Double);
    says_more.then(|| Step::Sources(numbers.iter().map(word).collect()))
}

fn source(word: &str, sources: &mut Sources) -> PyResult<Source> {
    Ok(match word {
        "" => Source::Double,
        SINGLE => Source::Single,
        fraction => sources.fraction(fraction.parse().map_err(invalid)?),
    })
}

pub fn write(game: &Game, control: &Control) -> PyResult<Vec<u8>> {
    let players = || 0..game.players();
    let fractions = Fractions::new_with(game, control).map_err(invalid)?;
    let errors = game.sources().errors;
    let mut bytes = serde_json::to_vec(&Header {
        title: game.title().to_owned(),
        players: players().map(|it| game.player_label(it).into()).collect(),
        infosets: players().map(|player| infosets(game, player)).collect(),
        errors: (errors.has_singles, errors.of_sums),
    })
    .map_err(invalid)?;
    for node in game.nodes() {
        control.check().map_err(invalid)?;
        let numbers: Vec<_> = match game.node(node) {
            Node::Leaf(leaf) => players()
                .map(|it| game.given_payoff(it, leaf.index()))
                .collect(),
            Node::Chance(floats) => game.sources().draw(node.index(), floats).iter().collect(),
            Node::Decision { .. } => Vec::new(),
        };
        if let Some(step) = sources(&numbers, &fractions) {
            serde_json::to_writer(&mut bytes, &step).map_err(invalid)?;
        }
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
        serde_json::to_writer(&mut bytes, &step).map_err(invalid)?;
    }
    Ok(bytes)
}

pub fn read(bytes: &[u8], control: &Control) -> PyResult<Game> {
    let mut json = Deserializer::from_slice(bytes);
    let header = Header::deserialize(&mut json).map_err(invalid)?;
    let mut builder = Builder::new_with(&header.title, header.players, control).map_err(invalid)?;
    let (has_singles, of_sums) = header.errors;
    builder.sources().errors = Errors {
        has_singles,
        of_sums,
    };
    let mut stated = Vec::new();
    for step in json.into_iter() {
        let sources = std::mem::take(&mut stated);
        match step.map_err(invalid)? {
            Step::Sources(words) => {
                let kept = words.iter().map(|word| source(word, builder.sources()));
                stated = kept.collect::<PyResult<_>>()?;
                Ok(())
            }
            Step::Leaf(payoffs, label) => builder.leaf_from(&payoffs, &sources, &label),
            Step::Chance(outcomes) => {
                let probabilities: Vec<_> = outcomes.iter().map(|outcome| outcome.0).collect();
                builder.chance_from(&probabilities, &sources, |action| &outcomes[action].1)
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
