//! Builds the graph by fixing one infoset's action at a time.
//!
//! An *item* is a product that the choices so far have not ruled out, with the next sequence that it
//! needs of each player. Items that wait for no common infoset, directly or through others, can be
//! served independently, so each connected group of items becomes a node, and a group that comes up
//! twice is built once. With two players and public chance the groups are those of von Stengel and
//! Forges (2008), and few. Private chance makes them many, exponentially so in what is private.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_128;

use super::{Graph, Kind};
use crate::give_up::{Allowance, Attempt, GiveUp, PACE, refuse_if};
use crate::model::program::Program;

/// The end of a path: the item needs nothing more of this player.
const DONE: u32 = u32::MAX;
/// Most nodes on a path, which bounds the stack.
const MOST_DEPTH: usize = 2_000;
/// Smaller groups are built again, which is cheaper than remembering them all.
const LEAST_REMEMBERED: usize = 8;
/// The bytes of an edge, a link and a node, in building or in a method that works on the graph.
const EDGE_BYTES: usize = 44;
const LINK_BYTES: usize = 8;
const NODE_BYTES: usize = 64;
/// The least room of a group of items, in words.
const GROUP_WORDS: usize = 64;
/// Building may take so many looks at an item for each product, and so many more.
const WORK_A_PRODUCT: usize = 100;
const LEAST_WORK: usize = 200_000_000;

/// A small graph has at most so many edges for each product, and so many more.
const SMALL_EDGES_A_PRODUCT: usize = 4;
const LEAST_SMALL_EDGES: usize = 5_000;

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
    room: &'a mut Allowance,
    /// The path to each sequence, each ended by a step of [`DONE`].
    steps: Vec<Step>,
    /// The words of an item: its product, then a position in `steps` for each player.
    width: usize,
    marks: Vec<Mark>,
    pass: u64,
    /// The node of each group, by a 128-bit hash of its items.
    known: HashMap<u128, u32>,
    /// For each node, [`Graph::roundings`] from there.
    roundings: Vec<u32>,
    /// For each node, the most nodes on a path below it.
    heights: Vec<u16>,
    graph: Graph,
    /// The words of the lists of items that the calls under way hold.
    held: usize,
    /// The words listed since the control and the budget were last asked.
    unaccounted: usize,
    /// How many more looks at an item it may take.
    work: usize,
    most_edges: usize,
}

impl Graph {
    pub fn new(program: &Program, kind: Kind, room: &mut Allowance) -> Attempt<Self> {
        let ((steps, starts), relaxed) = (paths(program, room)?, kind == Kind::Relaxed);
        let mut compiler = Compiler {
            program,
            room,
            steps,
            width: program.players() + 1,
            marks: vec![Mark::default(); program.choices.infosets.len()],
            pass: 0,
            known: HashMap::new(),
            roundings: Vec::new(),
            heights: Vec::new(),
            graph: Self::empty(program.len(), relaxed),
            held: program.len() + starts.len(),
            unaccounted: 0,
            work: WORK_A_PRODUCT * program.len() + LEAST_WORK,
            most_edges: match kind {
                Kind::Small => SMALL_EDGES_A_PRODUCT * program.len() + LEAST_SMALL_EDGES,
                _ => usize::MAX,
            },
        };
        let deal = |&product: &u32| relaxed.then(|| program.deals[product as usize]);
        let mut products: Vec<_> = (0..program.len() as u32).collect();
        products.sort_by_key(deal);
        let mut roots = Vec::new();
        for products in products.chunk_by(|a, b| deal(a) == deal(b)) {
            compiler.account(products.len() * compiler.width)?;
            let mut items = Vec::with_capacity(products.len() * compiler.width);
            for &product in products {
                let sequences = program.product(product as usize).iter();
                items.push(product);
                items.extend(sequences.map(|&sequence| starts[sequence as usize]));
            }
            compiler.link(items, 0, &mut roots)?;
        }
        roots.sort_unstable();
        compiler.graph.roundings = compiler.roundings_of(&roots) as usize;
        compiler.graph.roots = roots;
        drop((compiler.known, compiler.steps));
        let graph = (compiler.graph).sorted_by_level(&compiler.heights, &room.control)?;
        room.resize(graph.bytes())?;
        Ok(graph)
    }
}

/// The steps of all paths, and where the path to each sequence starts.
fn paths(program: &Program, room: &mut Allowance) -> Attempt<(Vec<Step>, Vec<u32>)> {
    let end = Step {
        sequence: DONE,
        infoset: DONE,
    };
    let (mut steps, mut starts) = (vec![end], vec![0; program.choices.sequences()]);
    for (infoset, it) in (0..).zip(&program.choices.infosets) {
        let above = starts[it.parent as usize] as usize;
        let length = steps[above..].iter().position(|step| step.sequence == DONE);
        let length = length.expect("a path ends");
        let count = steps.len() + it.actions.len() * (length + 2);
        refuse_if(length > MOST_DEPTH || count > 1 << 30)?;
        room.resize(2 * size_of::<Step>() * count)?;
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
    fn link(&mut self, items: Vec<u32>, depth: usize, links: &mut Vec<u32>) -> Attempt {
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
                groups.push(Vec::with_capacity(items.len().min(GROUP_WORDS)));
            }
            groups[*group as usize].extend_from_slice(item);
        }
        drop(items);
        self.held += groups.iter().map(Vec::capacity).sum::<usize>();
        for group in groups {
            links.push(self.node(&group, depth)?);
            self.held -= group.capacity();
        }
        Ok(())
    }

    /// The place of the node that serves a connected group of `items`.
    fn node(&mut self, items: &[u32], depth: usize) -> Attempt<u32> {
        let is_remembered = items.len() >= LEAST_REMEMBERED * self.width;
        let key = is_remembered.then(|| xxh3_128(bytemuck::cast_slice(items)));
        if let Some(&place) = key.and_then(|key| self.known.get(&key)) {
            return Ok(place);
        }
        let infoset = self.choose(items);
        let actions = self.program.choices.infosets[infoset as usize].actions;
        let work = items.len() / self.width * actions.len();
        self.work = self.work.checked_sub(work).ok_or(GiveUp::TooLarge)?;
        refuse_if(depth > MOST_DEPTH || self.graph.edges() > self.most_edges)?;
        let position = 1 + self.program.choices.player_of(actions.start);
        let (mut links, mut ends, mut roundings, mut height) = (Vec::new(), Vec::new(), 0, 0);
        for sequence in actions.start..actions.end {
            self.account(items.len())?;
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
            let below = self.graph.nodes_among(&links[start..]);
            height = below.fold(height, |most, node| most.max(self.heights[node] + 1));
            ends.push(links.len() as u32);
        }
        let (graph, place) = (&mut self.graph, self.roundings.len() + self.program.len());
        self.heights.push(height);
        let first = graph.links.len() as u32;
        graph.link_starts.extend(ends.iter().map(|end| first + end));
        graph.links.extend(links);
        graph.edge_starts.push(graph.edges() as u32);
        graph.sequences.extend(actions.start..actions.end);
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
                mark.value = ties + u32::from(mark.pass == self.pass) * mark.value;
                mark.pass = self.pass;
                let earliness = u32::MAX - self.program.depths[infoset as usize];
                best = best.max((mark.value, earliness, infoset));
            }
        }
        best.2
    }

    fn roundings_of(&self, links: &[u32]) -> u32 {
        let nodes = self.graph.nodes_among(links);
        links.len() as u32 + nodes.map(|node| self.roundings[node]).max().unwrap_or(0)
    }

    /// Reserves what has been built, and room to list and then group items of so many `words`.
    fn account(&mut self, words: usize) -> Attempt {
        self.unaccounted += 1 + words;
        if self.unaccounted < PACE {
            return Ok(());
        }
        self.unaccounted = 0;
        let graph = &self.graph;
        refuse_if(graph.size() > 1 << 31)?;
        let links = EDGE_BYTES * graph.edges() + LINK_BYTES * graph.links.len();
        let scratch = size_of_val(&self.steps[..]) + 4 * (self.held + 3 * words);
        (self.room).resize(NODE_BYTES * graph.nodes() + links + scratch)
    }
}
