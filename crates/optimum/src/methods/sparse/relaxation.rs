//! The bound of von Stengel and Forges (2008), for two players whose private chance makes the graph too large.
//!
//! Their program has a product for each pair of sequences whose infosets lie on one path. The products of an
//! infoset's actions must add up to that of its parent sequence, whichever sequence of the other player they
//! are paired with. Every distribution over profiles meets that, so the optimum is a bound. Here the second
//! player's sums make a graph, and the first player's are roots. [Bell inequalities](super::bell) then tighten it.

use std::collections::BTreeMap;

use fastrand::Rng;
use foldhash::HashMap;

use super::bell;
use super::growth::Growth;
use super::guide::{Guide, Hints};
use super::offer::Prover;
use super::presolve::presolve;
use super::restricted::{Selection, Whole};
use super::rows::{BITS, MINUS_ONE, NONE, ONE, Rows, Table};

use crate::give_up::{Allowance, Attempt, if_it_fits, refuse_if};
use crate::methods::method::{Method, Task};
use crate::model::Model;
use crate::model::choices::{Choices, Span};
use crate::model::graph::Graph;
use crate::model::program::Program;

/// What a pair takes in the maps, the graph and the roots.
const PAIR_BYTES: usize = 120;

pub(crate) struct Relaxation {
    pub guide: Guide,
}

/// The pair in which `player` has the sequence `own`.
pub(super) fn paired(player: usize, own: u32, other: u32) -> [u32; 2] {
    if player == 0 {
        [own, other]
    } else {
        [other, own]
    }
}

/// The pairs of sequences that the relaxation has a product for.
pub(super) struct Pairs<'a> {
    pub choices: &'a Choices,
    /// Pairs of infosets, where [`NONE`] stands for the empty sequence. Children come first.
    pub blocks: Vec<[u32; 2]>,
    /// The program's own products keep their numbers. It may have several for one pair.
    products: HashMap<[u32; 2], Vec<u32>>,
    count: usize,
}

impl<'a> Pairs<'a> {
    fn new(model: &Model<'_>, program: &'a Program, room: &mut Allowance) -> Attempt<Self> {
        let (game, choices) = (model.game, &program.choices);
        let mut this = Self {
            choices,
            blocks: Vec::new(),
            products: HashMap::default(),
            count: program.len(),
        };
        let of_leaf =
            |leaf: usize| [0, 1].map(|it| choices.number(it, game.leaf_sequences(it)[leaf]));
        let own = (0..program.len()).map(|it| [0, 1].map(|player| program.product(it)[player]));
        // One more than an infoset's number puts the empty sequence first.
        let mut blocks = BTreeMap::new();
        for pair in own.clone().chain((0..game.leaves().len()).map(of_leaf)) {
            let mut pending = vec![pair.map(|it| choices.owners[it as usize])];
            while let Some(block) = pending.pop() {
                if blocks
                    .insert(block.map(|it| it.wrapping_add(1)), block)
                    .is_none()
                {
                    room.grow(
                        PAIR_BYTES * this.actions(block, 0).len() * this.actions(block, 1).len(),
                    )?;
                    for player in (0..2).filter(|&it| block[it] != NONE) {
                        let mut above = block;
                        above[player] = choices.owners
                            [choices.infosets[block[player] as usize].parent as usize];
                        pending.push(above);
                    }
                }
            }
        }
        this.blocks = blocks.into_values().rev().collect();
        (own.zip(0..))
            .for_each(|(pair, product)| this.products.entry(pair).or_default().push(product));
        for block in this.blocks.clone() {
            room.control.check()?;
            for pair in this.pairs_of(block) {
                this.products.entry(pair).or_insert_with(|| {
                    this.count += 1;
                    vec![this.count as u32 - 1]
                });
            }
        }
        Ok(this)
    }

    /// The sequences of `player` in a `block`.
    pub fn actions(&self, block: [u32; 2], player: usize) -> Span {
        let root = self.choices.roots[player] as usize;
        (self.choices.infosets.get(block[player] as usize))
            .map_or(Span::new(root, root + 1), |it| it.actions)
    }

    fn pairs_of(&self, block: [u32; 2]) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [first, second] = [0, 1].map(|player| self.actions(block, player));
        (first.start..first.end).flat_map(move |a| (second.start..second.end).map(move |b| [a, b]))
    }

    pub fn product(&self, pair: [u32; 2]) -> Option<u32> {
        self.products.get(&pair).map(|all| all[0])
    }

    /// The first player takes their sequences, and the second answers each of them afresh.
    fn graph(&self, room: &Allowance) -> Attempt<Graph> {
        let (mut graph, roots) = (Graph::empty(self.count, true), &self.choices.roots);
        let mut later: HashMap<[u32; 2], Vec<u32>> = HashMap::default();
        let links = |later: &mut HashMap<_, Vec<u32>>, pair| {
            self.products[&pair]
                .iter()
                .copied()
                .chain(later.remove(&pair).unwrap_or_default())
        };
        for &block in self.blocks.iter().filter(|&&it| it != [NONE; 2]) {
            room.control.check()?;
            let mover = usize::from(block[1] != NONE);
            let infoset = self.choices.infosets[block[mover] as usize];
            let others = self.actions(block, 1 - mover);
            for other in others.start..others.end {
                let pair = |own| paired(mover, own, other);
                for action in infoset.actions.start..infoset.actions.end {
                    graph.push_edge(action, links(&mut later, pair(action)));
                }
                let place = graph.end_node();
                later.entry(pair(infoset.parent)).or_default().push(place);
            }
        }
        graph.roots = links(&mut later, [roots[0], roots[1]]).collect();
        // No value goes through more additions than there are links in the whole tree.
        graph.roundings = graph.size() + graph.roots.len();
        Ok(graph)
    }

    /// Adds the first player's sums, each as two roots.
    fn add_sums(&self, rows: &mut Rows) {
        let start = rows.len();
        for &block in self.blocks.iter().filter(|it| !it.contains(&NONE)) {
            let (infoset, others) = (
                self.choices.infosets[block[0] as usize],
                self.actions(block, 1),
            );
            for other in others.start..others.end {
                for [parts, whole] in [[ONE, MINUS_ONE], [MINUS_ONE, ONE]] {
                    let own = (infoset.actions.start..infoset.actions.end).map(|it| (it, parts));
                    let entries = own.chain([(infoset.parent, whole)]);
                    rows.add_root(
                        entries.map(|(own, sign)| (self.products[&[own, other]][0], sign)),
                    );
                }
            }
        }
        rows.equations = Span::new(start, rows.len());
    }

    fn partners(&self, xi: &[f64]) -> Vec<Vec<(u32, f64)>> {
        let mut partners = vec![Vec::new(); self.choices.sequences()];
        for pair in self.blocks.iter().flat_map(|&block| self.pairs_of(block)) {
            let share = xi[self.products[&pair][0] as usize];
            for player in (0..2).filter(|_| share > 0.0) {
                partners[pair[player] as usize].push((pair[1 - player], share));
            }
        }
        partners
    }
}

impl Method for Relaxation {
    fn turn_cost(&self) -> u32 {
        1
    }

    fn run(&mut self, task: &Task<'_>) -> Attempt {
        let (incumbent, control, model) = (task.incumbent, task.control, task.incumbent.model);
        refuse_if(model.game.players() != 2 || !model.game.has_chance())?;
        if if_it_fits(model.small_graph(control))?.is_some() {
            return Ok(());
        }
        let problem = model.problem(incumbent.goal, control)?;
        let [mut room, mut for_rows] = [20; 2].map(|percent| model.allowance(percent, control));
        let pairs = Pairs::new(model, problem.program, &mut room)?;
        let (graph, alive) = presolve(&problem, &pairs.graph(&room)?, task)?;
        let mut rows = Rows::new(&problem, &alive, &mut for_rows)?;
        pairs.add_sums(&mut rows);

        let table = Table::floats(&problem);
        let (mut selection, mut prover) = (Selection::default(), Prover::new(&problem, &table));
        let (mut growth, mut rng) = (
            Growth::new(&mut selection, &table, BITS, control),
            Rng::with_seed(0),
        );
        loop {
            let whole = Whole {
                graph: &graph,
                rows: &rows,
            };
            let point = growth.round(whole)?;
            incumbent.offer_bound(prover.bound(whole, point.multipliers.clone()));
            if !point.goes_on && (point.is_feasible || !growth.tighten(&point)?) {
                self.guide.set(Hints {
                    partners: pairs.partners(&point.xi),
                });
                if bell::add_violated(&pairs, &point.xi, &mut rows, &mut rng, control)? == 0 {
                    return Ok(());
                }
                for_rows.resize(2 * rows.bytes())?;
            }
        }
    }
}
