//! An array with an entry for each node, built from the pieces.

use super::columns::{CHANCE, LEAF};
use super::tree::{Step, Tree};

#[derive(Debug)]
pub(crate) struct Nodes {
    /// Here `index` is the infoset, the leaf or the list of probabilities.
    pub steps: Vec<Step>,
    /// Each move of chance in preorder, with its list of labels.
    pub outcome_labels: Vec<(u32, u32)>,
}

impl Nodes {
    pub fn new(tree: &Tree) -> Self {
        let mut steps = Vec::with_capacity(tree.nodes() as usize);
        let (mut outcome_labels, mut leaves) = (Vec::new(), 0);
        for stretch in tree.stretches() {
            for step in stretch.nodes() {
                let index = match step.mover {
                    LEAF => {
                        leaves += 1;
                        leaves - 1
                    }
                    CHANCE => {
                        let [probabilities, labels] = stretch.piece.draw(step);
                        outcome_labels.push((steps.len() as u32, labels));
                        probabilities
                    }
                    _ => stretch.piece.infoset(step).0,
                };
                steps.push(Step { index, ..step });
            }
        }
        Self {
            steps,
            outcome_labels,
        }
    }
}
