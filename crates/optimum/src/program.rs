//! The linear program of a game's equilibria, apart from its numbers.
//!
//! ```text
//! product   x₁[σ₁]···xₙ[σₙ]: whether a profile takes one given sequence of each player. ξ holds its mean
//! term      a leaf at which one player's payoff is not their median. It has the leaf's product
//! switch    a trigger and the sequence that the player starts to play instead: one constraint
//! entry     a term below a switch's start. Its product has what the trigger heard in place of the
//!           player's own sequence
//! ```
//!
//! A switch gains the best play over its entries, less the terms that obeying leads to. Both are
//! linear in ξ, and an equilibrium is a distribution over profiles under which no switch gains.

use std::collections::HashMap;

use icfr_game::numbers::Given;
use icfr_game::{Game, Node, NodeId};
use icfr_gap::{Concept, Trigger};

use crate::choices::{Choices, Span};
use crate::number::Number;
use crate::watch::{Halt, Watch};

/// Most entries, so that 32 bits index them and the products that they bring.
const MOST_ENTRIES: u64 = 1 << 30;

#[derive(Clone, Copy, Default)]
pub(crate) struct Term {
    /// The player's last choice on the way to the leaf.
    pub sequence: u32,
    /// The leaf, and so its product.
    pub leaf: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Switch {
    pub heard: u32,
    pub start: u32,
    /// The sequences that obeying may go on with.
    pub obeyed: Span,
    pub first_entry: u32,
    /// How many sequences follow the starts of the switches before it.
    pub first_slot: u32,
    /// How many products there are without those that it and later switches bring.
    pub first_product: u32,
}

pub(crate) struct Program {
    pub choices: Choices,
    /// Each player's median payoff. Taking it from all their payoffs changes no gain, and leaves out
    /// most leaves of a game that usually ends in a draw.
    pub origins: Vec<Given>,
    /// The game's number for each leaf that has a term. The first products are theirs.
    pub leaves: Vec<u32>,
    /// For each product, a sequence of each player.
    pub products: Vec<u32>,
    /// For each product, the node that the opening chance moves lead to, at a leaf that uses it.
    pub deals: Vec<u32>,
    pub terms: Vec<Term>,
    /// For each sequence, the terms at and below it.
    terms_below: Vec<Span>,
    pub switches: Vec<Switch>,
    /// The product of each entry.
    entries: Vec<u32>,
    /// For each infoset, how many moves lead to its latest node.
    pub depths: Vec<u32>,
    /// At most how many roundings lie between a deviation's weights and a product's worth.
    pub roundings: usize,
}

impl Program {
    /// Gives up, before it allocates much, if the program would take more than `memory` bytes.
    pub fn new(game: &Game, concept: Concept, memory: u64, watch: &Watch) -> Result<Self, Halt> {
        let players = game.players();
        let sequences = (0..players).map(|player| game.player(player).sequences().len());
        let fixed = 12 * game.nodes().len()
            + game.leaves().len() * (48 + 52 * players)
            + 48 * sequences.sum::<usize>();
        let room = memory.checked_sub(fixed as u64).ok_or(Halt::TooLarge)?;
        let choices = Choices::new(game);
        let mut program = Self {
            origins: (0..players).map(|it| median(game, it)).collect(),
            leaves: Vec::new(),
            products: Vec::new(),
            deals: Vec::new(),
            terms: Vec::new(),
            terms_below: Vec::new(),
            switches: Vec::new(),
            entries: Vec::new(),
            depths: vec![0; choices.infosets.len()],
            roundings: 0,
            choices,
        };
        program.list_leaves(game);
        program.list_terms(game);
        watch.check()?;
        program.list_switches(game, concept, room)?;
        program.list_entries(watch)?;
        program.count_roundings();
        Ok(program)
    }

    fn list_leaves(&mut self, game: &Game) {
        let players = 0..game.players();
        let mut pending = vec![(NodeId::ROOT, 0, None)];
        while let Some((node, depth, deal)) = pending.pop() {
            let (children, dealt) = (game.children(node), deal.unwrap_or(node.index() as u32));
            match game.node(node) {
                Node::Chance(probabilities) => {
                    let possible = children.zip(probabilities).filter(|it| *it.1 > 0.0);
                    pending.extend(possible.map(|(child, _)| (child, depth + 1, deal)));
                }
                Node::Decision { player, infoset } => {
                    let table = game.player(player);
                    if table.actions(infoset) > 1 {
                        let first = self.choices.number(player, table.sequence(infoset, 0));
                        let latest = &mut self.depths[self.choices.owners[first as usize] as usize];
                        *latest = depth.max(*latest);
                    }
                    pending.extend(children.map(|child| (child, depth + 1, Some(dealt))));
                }
                Node::Leaf(leaf) => {
                    let leaf = leaf.index();
                    if players
                        .clone()
                        .any(|it| game.given_payoff(it, leaf) != self.origins[it])
                    {
                        let last = |it| self.choices.number(it, game.leaf_sequences(it)[leaf]);
                        self.products.extend(players.clone().map(last));
                        self.leaves.push(leaf as u32);
                        self.deals.push(dealt);
                    }
                }
            }
        }
    }

    /// Orders the terms so that those of a subtree are together, its root's own first.
    fn list_terms(&mut self, game: &Game) {
        let mut terms = Vec::new();
        for (leaf, &original) in (0..).zip(&self.leaves) {
            let paid = self.product(leaf as usize).iter().enumerate();
            let paid =
                paid.filter(|it| game.given_payoff(it.0, original as usize) != self.origins[it.0]);
            terms.extend(paid.map(|(_, &sequence)| Term { sequence, leaf }));
        }
        let mut own = vec![0; self.choices.sequences()];
        terms.iter().for_each(|it| own[it.sequence as usize] += 1);
        let mut all = own.clone();
        for infoset in self.choices.infosets.iter().rev() {
            all[infoset.parent as usize] += all[infoset.actions.range()].iter().sum::<usize>();
        }
        let (mut spans, mut free) = (vec![Span::default(); own.len()], vec![0; own.len()]);
        let mut place = |sequence: usize, start: usize, free: &mut [usize]| {
            spans[sequence] = Span::new(start, start + all[sequence]);
            free[sequence] = start + own[sequence];
            start + all[sequence]
        };
        let roots = self.choices.roots.iter();
        roots.fold(0, |start, &root| place(root as usize, start, &mut free));
        for infoset in &self.choices.infosets {
            for action in infoset.actions.range() {
                let parent = infoset.parent as usize;
                free[parent] = place(action, free[parent], &mut free);
            }
        }
        self.terms = vec![Term::default(); terms.len()];
        for term in terms {
            let sequence = term.sequence as usize;
            own[sequence] -= 1;
            self.terms[spans[sequence].start as usize + own[sequence]] = term;
        }
        self.terms_below = spans;
    }

    /// A deviation that begins by obeying, as at a forced move, gains what later triggers do
    /// together, so it has no switch.
    fn list_switches(&mut self, game: &Game, concept: Concept, room: u64) -> Result<(), Halt> {
        let (mut entries, mut bytes) = (0, 0);
        for player in 0..game.players() {
            let table = game.player(player);
            for trigger in Trigger::all(concept, table) {
                let heard = self.choices.number(player, trigger.heard(table));
                let only_heard = Span::new(heard as usize, heard as usize + 1);
                let starts = match trigger.infoset(table) {
                    None => only_heard,
                    Some(infoset) if table.actions(infoset) == 1 => continue,
                    Some(infoset) => {
                        let first = self.choices.number(player, table.sequence(infoset, 0));
                        Span::new(first as usize, first as usize + table.actions(infoset))
                    }
                };
                let told = matches!(trigger, Trigger::Recommendation(_));
                let obeyed = if told { only_heard } else { starts };
                for start in (starts.start..starts.end).filter(|&start| !told || start != heard) {
                    let count = self.terms_from(start).len() as u64;
                    if count + self.terms_of(obeyed).len() as u64 == 0 {
                        continue;
                    }
                    let slots = self.choices.sequences_below(start).len() as u64;
                    entries += count.max(slots);
                    bytes += 100 + 24 * slots + count * (8 + game.players() as u64);
                    if entries > MOST_ENTRIES || bytes > room {
                        return Err(Halt::TooLarge);
                    }
                    self.switches.push(Switch {
                        heard,
                        start,
                        obeyed,
                        first_entry: 0,
                        first_slot: 0,
                        first_product: 0,
                    });
                }
            }
        }
        self.switches.sort_by_key(|switch| switch.heard);
        Ok(())
    }

    /// Entries that heard the same, and at whose leaves the other players did the same, share a product.
    fn list_entries(&mut self, watch: &Watch) -> Result<(), Halt> {
        let players = self.players();
        // For each term, a number for what the other players did.
        let (mut others, mut kinds) = (Vec::with_capacity(self.terms.len()), 0);
        for (player, &root) in self.choices.roots.iter().enumerate() {
            let mut numbers = HashMap::new();
            for term in &self.terms[self.terms_from(root).range()] {
                let (before, rest) = self.product(term.leaf as usize).split_at(player);
                let next = numbers.len();
                others.push(*numbers.entry((before, &rest[1..])).or_insert(next));
            }
            kinds = kinds.max(numbers.len());
            watch.check()?;
        }
        let mut known = vec![(u32::MAX, 0); kinds];
        let mut slots = 0;
        for index in 0..self.switches.len() {
            watch.check()?;
            let switch = &mut self.switches[index];
            switch.first_entry = self.entries.len() as u32;
            (switch.first_slot, switch.first_product) = (slots, self.deals.len() as u32);
            let (heard, start) = (switch.heard, switch.start);
            slots += self.choices.sequences_below(start).len() as u32;
            let player = self.choices.player_of(heard);
            for term in self.terms_from(start).range() {
                let (known, leaf) = (&mut known[others[term]], self.terms[term].leaf as usize);
                if known.0 != heard {
                    let product = self.deals.len();
                    *known = (heard, product as u32);
                    self.products
                        .extend_from_within(leaf * players..(leaf + 1) * players);
                    self.products[product * players + player] = heard;
                    self.deals.push(self.deals[leaf]);
                }
                self.entries.push(known.1);
            }
        }
        Ok(())
    }

    /// A worth adds up the entries and terms that have its product. Each brings weights that were
    /// normalised, multiplied or added at every infoset on its path.
    fn count_roundings(&mut self) {
        let mut uses = vec![0_u32; self.len()];
        self.entries
            .iter()
            .for_each(|&product| uses[product as usize] += 1);
        let mut paths = vec![0; self.choices.sequences()];
        for infoset in &self.choices.infosets {
            let here = paths[infoset.parent as usize] + infoset.actions.len() + 4;
            paths[infoset.actions.range()].fill(here);
        }
        let most = (
            uses.iter().max().unwrap_or(&0),
            paths.iter().max().unwrap_or(&0),
        );
        self.roundings = *most.0 as usize + most.1 + self.players() + 4;
    }

    pub fn players(&self) -> usize {
        self.choices.roots.len()
    }

    /// How many products there are.
    pub fn len(&self) -> usize {
        self.deals.len()
    }

    /// How many coefficients the constraints have, which is about the work of one pass over them.
    pub fn size(&self) -> usize {
        self.terms.len() + self.entries.len() + self.switches.len()
    }

    #[inline]
    pub fn product(&self, product: usize) -> &[u32] {
        &self.products[product * self.players()..][..self.players()]
    }

    /// The terms at and below `sequence`.
    #[inline]
    pub fn terms_from(&self, sequence: u32) -> Span {
        self.terms_below[sequence as usize]
    }

    /// The terms at and below some neighbouring sequences.
    pub fn terms_of(&self, sequences: Span) -> Span {
        Span {
            start: self.terms_from(sequences.start).start,
            end: self.terms_from(sequences.end - 1).end,
        }
    }

    /// The product that each of the terms from the start of `switch` has after it.
    #[inline]
    pub fn entries(&self, switch: &Switch) -> &[u32] {
        &self.entries[switch.first_entry as usize..][..self.terms_from(switch.start).len()]
    }

    /// For each sequence, what its player earns at and below it under `xi` by obeying.
    pub fn obedience<N: Number>(&self, payoffs: &[N], xi: &[N]) -> Vec<N> {
        let mut earned = vec![N::zero(); self.choices.sequences()];
        for (term, payoff) in self.terms.iter().zip(payoffs) {
            earned[term.sequence as usize].add_product(payoff, &xi[term.leaf as usize]);
        }
        for infoset in self.choices.infosets.iter().rev() {
            let later = sum(&earned[infoset.actions.range()]);
            earned[infoset.parent as usize] += later;
        }
        earned
    }

    /// Writes in `values` what each sequence from the start of `switch` on earns at once under `xi`.
    #[inline]
    pub fn earnings<N: Number>(&self, switch: &Switch, payoffs: &[N], xi: &[N], values: &mut [N]) {
        values[switch.start as usize].set_zero();
        values[self.choices.sequences_below(switch.start).range()].fill(N::zero());
        let terms = self.terms_from(switch.start).range();
        let terms = self.terms[terms.clone()].iter().zip(&payoffs[terms]);
        for ((term, payoff), &product) in terms.zip(self.entries(switch)) {
            values[term.sequence as usize].add_product(payoff, &xi[product as usize]);
        }
    }

    /// What `switch` gains under `xi` with the best play, whose values it leaves in `values`.
    pub fn gain<N: Number>(&self, switch: &Switch, play: &Play<'_, N>, values: &mut [N]) -> N {
        self.earnings(switch, play.payoffs, play.xi, values);
        self.choices.respond(switch.start, values);
        values[switch.start as usize].clone() - sum(&play.obedience[switch.obeyed.range()])
    }

    /// Adds to `worths` what obeying earns: each term, times the sum of `weights` over the sequences
    /// on the way to it.
    pub fn credit<N: Number>(&self, payoffs: &[N], mut weights: Vec<N>, worths: &mut [N]) {
        for infoset in &self.choices.infosets {
            let above = weights[infoset.parent as usize].clone();
            weights[infoset.actions.range()]
                .iter_mut()
                .for_each(|it| *it += &above);
        }
        for (term, payoff) in self.terms.iter().zip(payoffs) {
            worths[term.leaf as usize].add_product(payoff, &weights[term.sequence as usize]);
        }
    }
}

/// A distribution over profiles, ready for the gain of any switch.
pub(crate) struct Play<'a, N> {
    pub payoffs: &'a [N],
    pub xi: &'a [N],
    /// [`Program::obedience`].
    pub obedience: Vec<N>,
}

impl<'a, N: Number> Play<'a, N> {
    pub fn new(program: &Program, payoffs: &'a [N], xi: &'a [N]) -> Self {
        let obedience = program.obedience(payoffs, xi);
        Self {
            payoffs,
            xi,
            obedience,
        }
    }
}

#[inline]
pub(crate) fn sum<N: Number>(values: &[N]) -> N {
    values.iter().fold(N::zero(), |sum, value| sum + value)
}

pub(crate) fn median(game: &Game, player: usize) -> Given {
    let mut payoffs = game.payoffs(player).to_vec();
    let middle = payoffs.len() / 2;
    let median = *payoffs.select_nth_unstable_by(middle, f64::total_cmp).1;
    let leaf = game.payoffs(player).iter().position(|&it| it == median);
    game.given_payoff(player, leaf.expect("it is one of them"))
}
