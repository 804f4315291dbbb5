//! The linear program of a game's equilibria, apart from its numbers.
//!
//! ```text
//! product     x₁[σ₁]···xₙ[σₙ]: whether a profile takes one given sequence of each player. ξ holds its mean
//! term        a leaf at which one player's payoff is not their median. It has the leaf's product
//! constraint  an incentive constraint: a trigger, and the sequence that the player starts to play instead
//! entry       a term below a constraint's start. Its product has what the trigger heard in place of the
//!             player's own sequence
//! ```
//!
//! A constraint's gain is the best play over its entries, less the terms that obeying leads to. Both are
//! linear in ξ, and an equilibrium is a distribution over profiles under which no gain is positive.
//!
//! Taking the median from all of a player's payoffs changes no gain, and leaves out most leaves of a
//! game that usually ends in a draw.

use std::collections::HashMap;
use std::ops::Range;

use icfr_control::Control;
use icfr_game::numbers::Given;
use icfr_game::{Game, Node, NodeId};
use icfr_gap::{Concept, Trigger};

use super::choices::{Choices, Span};
use crate::give_up::{Allowance, Attempt, PACE, refuse_if};

/// Most entries, so that 32 bits index them and the products that they bring.
const MOST_ENTRIES: usize = 1 << 30;

#[derive(Clone, Copy, Default)]
pub(crate) struct Term {
    /// The player's last choice on the way to the leaf.
    pub sequence: u32,
    /// The leaf, and so its product.
    pub leaf: u32,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Constraint {
    pub heard: u32,
    pub start: u32,
    /// The sequences that obeying may go on with.
    pub obeyed: Span,
    pub first_entry: u32,
    /// How many sequences follow the starts of the constraints before it.
    pub first_slot: u32,
    /// How many products there are without those that it and later constraints bring.
    pub first_product: u32,
}

#[derive(Default)]
pub(crate) struct Program {
    pub choices: Choices,
    /// The game's number for each leaf that has a term. The first products are theirs.
    pub leaves: Vec<u32>,
    /// For each product, a sequence of each player.
    pub products: Vec<u32>,
    /// For each product, the node that the opening chance moves lead to, at a leaf that uses it.
    pub deals: Vec<u32>,
    pub terms: Vec<Term>,
    /// For each sequence, the terms at and below it.
    terms_below: Vec<Span>,
    pub constraints: Vec<Constraint>,
    /// The product of each entry.
    entries: Vec<u32>,
    /// For each infoset, how many moves lead to its latest node.
    pub depths: Vec<u32>,
    /// At most how many roundings lie between a deviation's weights and a product's reduced cost.
    pub roundings: usize,
}

impl Program {
    /// The memory that any program of `game` takes, with its payoffs and the work of building it.
    pub fn least_bytes(game: &Game) -> usize {
        game.leaves().len() * (48 + 40 * game.players()) + 48 * game.total_sequences()
    }

    /// `room` already holds [`Self::least_bytes`].
    pub fn new(
        game: &Game,
        concept: Concept,
        medians: &[Given],
        room: &mut Allowance,
    ) -> Attempt<Self> {
        let choices = Choices::new(game);
        let mut program = Self {
            depths: vec![0; choices.infosets.len()],
            choices,
            ..Self::default()
        };
        let terms = program.list_leaves(game, medians, &room.control)?;
        program.place_terms(terms);
        let entries = program.list_constraints(game, concept, room)?;
        room.resize(Self::least_bytes(game) + 64 * program.constraints.len() + 4 * entries)?;
        program.entries.reserve_exact(entries);
        program.list_entries(room)?;
        program.count_roundings();
        Ok(program)
    }

    /// Returns their terms.
    fn list_leaves(
        &mut self,
        game: &Game,
        medians: &[Given],
        control: &Control,
    ) -> Attempt<Vec<Term>> {
        let (players, mut terms, mut pace) = (0..game.players(), Vec::new(), control.pace(PACE));
        let mut pending = vec![(NodeId::ROOT, 0, None)];
        while let Some((node, depth, deal)) = pending.pop() {
            pace.step(1)?;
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
                Node::Leaf(id) => {
                    let (at, leaf, known) = (id.index(), self.leaves.len() as u32, terms.len());
                    let last = |it| self.choices.number(it, game.leaf_sequences(it)[at]);
                    let is_paid = |&it: &usize| game.given_payoff(it, at) != medians[it];
                    let paid = players.clone().filter(is_paid).map(last);
                    terms.extend(paid.map(|sequence| Term { sequence, leaf }));
                    if terms.len() > known {
                        self.products.extend(players.clone().map(last));
                        self.leaves.push(at as u32);
                        self.deals.push(dealt);
                    }
                }
            }
        }
        Ok(terms)
    }

    /// Orders the terms so that those of a subtree are together, its root's own first.
    fn place_terms(&mut self, terms: Vec<Term>) {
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
    /// together, so it has no constraint. Returns how many entries there will be.
    fn list_constraints(
        &mut self,
        game: &Game,
        concept: Concept,
        room: &mut Allowance,
    ) -> Attempt<usize> {
        let (mut entries, mut slots) = (0, 0);
        for player in 0..game.players() {
            let table = game.player(player);
            for trigger in concept.triggers(table) {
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
                    let count = self.terms_from(start).len();
                    if count + self.terms_of(obeyed).len() == 0 {
                        continue;
                    }
                    let below = self.choices.sequences_below(start).len();
                    (entries, slots) = (entries + count, slots + below);
                    refuse_if(entries.max(slots) > MOST_ENTRIES)?;
                    // A program that no method would have room to work on is refused before it is built.
                    room.grow(100 + 24 * below + count * (8 + game.players()))?;
                    self.constraints.push(Constraint {
                        heard,
                        start,
                        obeyed,
                        ..Constraint::default()
                    });
                }
            }
        }
        self.constraints.sort_by_key(|it| it.heard);
        Ok(entries)
    }

    /// Entries that heard the same, and at whose leaves the other players did the same, share a product.
    fn list_entries(&mut self, room: &mut Allowance) -> Attempt {
        let (players, mut pace) = (self.players(), room.control.pace(PACE));
        // For each term, a number for what the other players did.
        let (mut others, mut kinds) = (Vec::with_capacity(self.terms.len()), 0);
        for (player, &root) in self.choices.roots.iter().enumerate() {
            let mut numbers = HashMap::new();
            for term in &self.terms[self.terms_from(root).range()] {
                pace.step(1)?;
                let (before, rest) = self.product(term.leaf as usize).split_at(player);
                let next = numbers.len();
                others.push(*numbers.entry((before, &rest[1..])).or_insert(next));
            }
            kinds = kinds.max(numbers.len());
        }
        let mut known = vec![(u32::MAX, 0); kinds];
        let mut slots = 0;
        for index in 0..self.constraints.len() {
            let products = self.len();
            let constraint = &mut self.constraints[index];
            constraint.first_entry = self.entries.len() as u32;
            (constraint.first_slot, constraint.first_product) = (slots, products as u32);
            let (heard, start) = (constraint.heard, constraint.start);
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
            // A list that grows is held twice while it moves.
            room.grow(2 * 4 * (players + 1) * (self.len() - products))?;
        }
        Ok(())
    }

    /// A reduced cost adds up the entries and terms that have its product. Each brings weights that were
    /// normalised, multiplied or added at every infoset on its path.
    fn count_roundings(&mut self) {
        let mut uses = vec![0_u32; self.len()];
        self.entries.iter().for_each(|&it| uses[it as usize] += 1);
        let mut paths = vec![0; self.choices.sequences()];
        for infoset in &self.choices.infosets {
            let here = paths[infoset.parent as usize] + infoset.actions.len() + 4;
            paths[infoset.actions.range()].fill(here);
        }
        let most_uses = uses.into_iter().max().unwrap_or(0) as usize;
        self.roundings = most_uses + paths.into_iter().max().unwrap_or(0) + self.players() + 4;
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
        self.terms.len() + self.entries.len() + self.constraints.len()
    }

    #[inline]
    pub fn product(&self, product: usize) -> &[u32] {
        &self.products[product * self.players()..][..self.players()]
    }

    /// The products that `plans` take.
    pub fn products_of(&self, plans: &[u32]) -> impl Iterator<Item = u32> {
        let taken = self.choices.taken(plans);
        let takes = move |&product: &u32| {
            self.product(product as usize)
                .iter()
                .all(|&it| taken[it as usize])
        };
        (0..self.len() as u32).filter(takes)
    }

    /// The terms at and below `sequence`.
    #[inline]
    pub fn terms_from(&self, sequence: u32) -> Span {
        self.terms_below[sequence as usize]
    }

    pub fn terms_of_player(&self, player: usize) -> Range<usize> {
        self.terms_from(self.choices.roots[player]).range()
    }

    /// The terms at and below some neighbouring sequences.
    pub fn terms_of(&self, sequences: Span) -> Span {
        Span {
            start: self.terms_from(sequences.start).start,
            end: self.terms_from(sequences.end - 1).end,
        }
    }

    /// The product that each of the terms from the start of `constraint` has after it.
    #[inline]
    pub fn entries(&self, constraint: &Constraint) -> &[u32] {
        &self.entries[constraint.first_entry as usize..][..self.terms_from(constraint.start).len()]
    }
}
