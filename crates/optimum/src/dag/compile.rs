//! Builds the graph by fixing one infoset's action at a time.
//!
//! An *item* is a product that the choices so far have not ruled out, with the next sequence that it
//! needs of each player. Items that wait for no common infoset, directly or through others, can be
//! served independently, so each connected group of items becomes a node, and a group that comes up
//! twice is built once. With two players and public chance the groups are those of von Stengel and
//! Forges (2008), and few. Private chance makes them many, exponentially so in what is private.

use std::collections::HashMap;

use xxhash_rust::xxh3::Xxh3;

use super::Dag;
use crate::program::Program;
use crate::watch::{Halt, Watch};

/// The end of a path: the item needs nothing more of this player.
const DONE: u32 = u32::MAX;
/// Most nodes on a path, which bounds the stack.
const MOST_DEPTH: usize = 2_000;
/// Smaller groups are built again, which is cheaper than remembering them all.
const LEAST_REMEMBERED: usize = 8;
/// What the search keeps for each edge, link and node, in bytes.
const BYTES: [u64; 3] = [44, 8, 64];

/// A sequence on a path, with its infoset.
#[derive(Clone, Copy)]
struct Step {
    sequence: u32,
    infoset: u32,
}

/// What one pass over some items has learned of an infoset.
#[derive(Clone, Copy, Default)]
struct Mark {
    pass: u64,
    /// An infoset of its group, or how many items tie it to another.
    value: u32,
    group: u32,
}

struct Compiler<'a> {
    program: &'a Program,
    watch: &'a Watch,
    /// The path to each sequence, each ended by a step of [`DONE`].
    steps: Vec<Step>,
    /// The words of an item: its product, then a position in `steps` for each player.
    width: usize,
    marks: Vec<Mark>,
    pass: u64,
    /// The node of each group, by a 128-bit hash of its items.
    known: HashMap<u128, u32>,
    /// For each node, [`Dag::roundings`] from there.
    roundings: Vec<u32>,
    /// For each node, the most nodes on a path below it.
    heights: Vec<u16>,
    dag: Dag,
    memory: u64,
    work: u64,
}

impl Dag {
    /// Gives up once the graph would take `memory` bytes, or after looking at `work` items.
    pub fn new(
        program: &Program,
        relaxed: bool,
        memory: u64,
        work: u64,
        watch: &Watch,
    ) -> Result<Self, Halt> {
        let (steps, starts) = paths(program, memory)?;
        let mut compiler = Compiler {
            program,
            watch,
            steps,
            width: program.players() + 1,
            marks: vec![Mark::default(); program.choices.infosets.len()],
            pass: 0,
            known: HashMap::new(),
            roundings: Vec::new(),
            heights: Vec::new(),
            dag: Self {
                products: program.len(),
                first_sequences: Vec::new(),
                edge_starts: vec![0],
                link_starts: vec![0],
                links: Vec::new(),
                levels: Vec::new(),
                roots: Vec::new(),
                relaxed,
                roundings: 0,
            },
            memory,
            work,
        };
        let deal = |&product: &u32| {
            if relaxed {
                program.deals[product as usize]
            } else {
                0
            }
        };
        let mut products: Vec<_> = (0..program.len() as u32).collect();
        products.sort_by_key(deal);
        let mut roots = Vec::new();
        for products in products.chunk_by(|a, b| deal(a) == deal(b)) {
            let mut items = Vec::with_capacity(products.len() * compiler.width);
            for &product in products {
                let sequences = program.product(product as usize).iter();
                items.push(product);
                items.extend(sequences.map(|&sequence| starts[sequence as usize]));
            }
            compiler.link(items, 0, &mut roots)?;
        }
        roots.sort_unstable();
        let roundings = compiler.roundings_of(&roots) as usize;
        drop((compiler.known, compiler.steps));
        let mut dag = Self {
            roots,
            roundings,
            ..compiler.dag
        };
        dag.sort_by_level(&compiler.heights);
        Ok(dag)
    }
}

/// The steps of all paths, and where the path to each sequence starts.
fn paths(program: &Program, memory: u64) -> Result<(Vec<Step>, Vec<u32>), Halt> {
    let end = Step {
        sequence: DONE,
        infoset: DONE,
    };
    let (mut steps, mut starts) = (vec![end], vec![0; program.choices.sequences()]);
    for (infoset, it) in (0..).zip(&program.choices.infosets) {
        let above = starts[it.parent as usize] as usize;
        let length = steps[above..]
            .iter()
            .take_while(|step| step.sequence != DONE)
            .count();
        if length > MOST_DEPTH || 16 * steps.len() as u64 > memory.min(1 << 34) {
            return Err(Halt::TooLarge);
        }
        for sequence in it.actions.start..it.actions.end {
            starts[sequence as usize] = steps.len() as u32;
            steps.extend_from_within(above..above + length);
            steps.extend([Step { sequence, infoset }, end]);
        }
    }
    Ok((steps, starts))
}

/// The infosets that `item` waits for.
#[inline]
fn awaited<'a>(steps: &'a [Step], item: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
    let infosets = item[1..].iter().map(|&at| steps[at as usize].infoset);
    infosets.filter(|&infoset| infoset != DONE)
}

/// The infoset that stands for the group of `infoset`.
#[inline]
fn leader(marks: &mut [Mark], pass: u64, mut infoset: u32) -> u32 {
    if marks[infoset as usize].pass != pass {
        marks[infoset as usize] = Mark {
            pass,
            value: infoset,
            group: DONE,
        };
    }
    while marks[infoset as usize].value != infoset {
        let above = marks[marks[infoset as usize].value as usize].value;
        marks[infoset as usize].value = above;
        infoset = above;
    }
    infoset
}

impl Compiler<'_> {
    /// Appends to `links` the complete products among `items`, and a node for each group of the rest.
    fn link(&mut self, items: Vec<u32>, depth: usize, links: &mut Vec<u32>) -> Result<(), Halt> {
        self.pass += 1;
        let (marks, pass) = (&mut self.marks, self.pass);
        for item in items.chunks_exact(self.width) {
            let mut joined = DONE;
            for infoset in awaited(&self.steps, item) {
                let other = leader(marks, pass, infoset);
                if joined == DONE {
                    joined = other;
                }
                marks[other as usize].value = joined;
            }
        }
        let mut groups: Vec<Vec<u32>> = Vec::new();
        for item in items.chunks_exact(self.width) {
            let Some(infoset) = awaited(&self.steps, item).next() else {
                links.push(item[0]);
                continue;
            };
            let leader = leader(marks, pass, infoset);
            let group = &mut marks[leader as usize].group;
            if *group == DONE {
                *group = groups.len() as u32;
                groups.push(Vec::with_capacity(items.len().min(64)));
            }
            groups[*group as usize].extend_from_slice(item);
        }
        drop(items);
        for group in groups {
            links.push(self.node(&group, depth)?);
        }
        Ok(())
    }

    /// The place of the node that serves a connected group of `items`.
    fn node(&mut self, items: &[u32], depth: usize) -> Result<u32, Halt> {
        let key = (items.len() >= LEAST_REMEMBERED * self.width).then(|| hash(items));
        if let Some(&place) = key.and_then(|key| self.known.get(&key)) {
            return Ok(place);
        }
        let infoset = self.choose(items);
        let actions = self.program.choices.infosets[infoset as usize].actions;
        self.spend(items.len() / self.width * actions.len(), depth)?;
        let position = 1 + self.program.choices.player_of(actions.start);
        let (mut links, mut ends, mut roundings) = (Vec::new(), Vec::new(), 0);
        for sequence in actions.start..actions.end {
            let mut left = Vec::with_capacity(items.len());
            for item in items.chunks_exact(self.width) {
                let step = self.steps[item[position] as usize];
                if step.infoset != infoset || step.sequence == sequence {
                    let at = left.len() + position;
                    left.extend_from_slice(item);
                    left[at] += u32::from(step.infoset == infoset);
                }
            }
            let start = links.len();
            self.link(left, depth + 1, &mut links)?;
            roundings = roundings.max(self.roundings_of(&links[start..]));
            ends.push(links.len() as u32);
        }
        let (dag, place) = (&mut self.dag, self.roundings.len() + self.program.len());
        let below = links
            .iter()
            .filter_map(|&it| (it as usize).checked_sub(dag.products));
        self.heights
            .push(below.map(|node| self.heights[node] + 1).max().unwrap_or(0));
        dag.link_starts
            .extend(ends.iter().map(|end| end + dag.links.len() as u32));
        dag.links.extend(links);
        dag.edge_starts.push(dag.edges() as u32);
        dag.first_sequences.push(actions.start);
        self.roundings.push(roundings);
        self.known.extend(key.map(|key| (key, place as u32)));
        Ok(place as u32)
    }

    /// The infoset to fix next: the one that ties the most items to other infosets, since fixing it
    /// parts the group soonest, and of those the earliest.
    fn choose(&mut self, items: &[u32]) -> u32 {
        self.pass += 1;
        let mut best = (0, 0, DONE);
        for item in items.chunks_exact(self.width) {
            let ties = u32::from(awaited(&self.steps, item).nth(1).is_some());
            for infoset in awaited(&self.steps, item) {
                let mark = &mut self.marks[infoset as usize];
                mark.value = ties
                    + if mark.pass == self.pass {
                        mark.value
                    } else {
                        0
                    };
                mark.pass = self.pass;
                let earliness = u32::MAX - self.program.depths[infoset as usize];
                best = best.max((mark.value, earliness, infoset));
            }
        }
        best.2
    }

    fn roundings_of(&self, links: &[u32]) -> u32 {
        let nodes = links
            .iter()
            .filter_map(|&place| (place as usize).checked_sub(self.dag.products));
        links.len() as u32 + nodes.map(|node| self.roundings[node]).max().unwrap_or(0)
    }

    fn spend(&mut self, work: usize, depth: usize) -> Result<(), Halt> {
        self.watch.check()?;
        self.work = self.work.checked_sub(work as u64).ok_or(Halt::TooLarge)?;
        let counts = [self.dag.edges(), self.dag.links.len(), self.dag.nodes()];
        let bytes: u64 = counts
            .iter()
            .zip(BYTES)
            .map(|(&count, each)| count as u64 * each)
            .sum();
        if depth > MOST_DEPTH || bytes > self.memory || self.dag.size() > 1 << 31 {
            return Err(Halt::TooLarge);
        }
        Ok(())
    }
}

fn hash(items: &[u32]) -> u128 {
    let (mut hasher, mut bytes) = (Xxh3::new(), [0; 1024]);
    for words in items.chunks(256) {
        for (bytes, word) in bytes.chunks_exact_mut(4).zip(words) {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        hasher.update(&bytes[..4 * words.len()]);
    }
    hasher.digest128()
}
