//! Reads the tree of an `.efg` file. Its nodes are in preorder, as the builder takes them.

use icfr_game::Fault;
use icfr_game::numbers::Given;

use crate::chance::Normalised;
use crate::error::{Cause, Refusal};
use crate::infosets::Infosets;
use crate::lexer::{Quoted, Token};
use crate::number::NumberList;
use crate::outcomes::Outcomes;
use crate::reader::{Note, Reader};

/// Reads all that follows the players' names.
pub(crate) fn read_tree(reader: &mut Reader) -> Result<[Option<Note>; 2], Refusal> {
    let (_comment, mut seen) = (reader.lexer.label(), Seen::default());
    seen.collected = NumberList::zeros(reader.players);
    while !reader.builder.is_complete() {
        reader.check()?;
        seen.read_node(reader).map_err(|refusal| {
            let expected = matches!(*refusal.cause, Cause::Expected { .. });
            if expected && reader.lexer.token() == Token::End {
                return reader.lexer.refuse(Cause::CutShort);
            }
            refusal
        })?;
    }
    if reader.lexer.token() != Token::End {
        let found = reader.lexer.token().to_string();
        return Err(reader.lexer.refuse(Cause::Trailing { found }));
    }
    Ok([seen.normalised.note(), seen.outcomes.note()])
}

/// What later nodes need of the earlier ones.
#[derive(Default)]
struct Seen<'a> {
    infosets: Infosets<'a>,
    outcomes: Outcomes<'a>,
    normalised: Normalised,
    /// A row of zeros, then the payoffs so far at each node of the current path that has an outcome.
    /// Subtracting on the way back up would leave rounding errors behind.
    collected: NumberList,
    /// The depths of those nodes.
    collected_at: Vec<usize>,
    most_collected: usize,
}

impl<'a> Seen<'a> {
    fn read_node(&mut self, reader: &mut Reader<'_, 'a>) -> Result<(), Refusal> {
        let (line, depth, players) = (reader.lexer.line(), reader.builder.depth(), reader.players);
        let Token::Word(kind @ ("c" | "p" | "t")) = reader.lexer.token() else {
            return Err(reader.lexer.unexpected("a node (`c`, `p` or `t`)"));
        };
        reader.lexer.advance();
        let Some(name) = reader.lexer.name() else {
            return Err(reader.lexer.unexpected("the node's name in quotes"));
        };
        reader.builder.at_line(line);
        if kind == "c" {
            let (_, infoset) = self.infosets.read(None, line, reader)?;
            let chance = infoset.chance.as_ref().expect("the infoset is chance's");
            let NumberList { floats, sources } = self.normalised.count(chance, line);
            let label = |action: usize| infoset.actions[action].text();
            reader.builder.chance_from(floats, sources, label)?;
        } else if kind == "p" {
            let player = reader.lexer.integer("a player's number")?;
            let player = usize::try_from(player).unwrap_or(usize::MAX);
            if !(1..=players).contains(&player) {
                return Err(Refusal::at(line, Fault::UnknownPlayer { player, players }));
            }
            let (number, infoset) = self.infosets.read(Some(player as u32 - 1), line, reader)?;
            let (name, actions) = (infoset.name.text(), infoset.actions.len());
            let label = |action: usize| infoset.actions[action].text();
            (reader.builder).decision(player - 1, number, &name, actions, label)?;
        }
        let outcome = self.collect_outcome(depth, reader)?;
        if kind == "t" {
            let label = if outcome.is_empty() { name } else { outcome };
            let (payoffs, sources) = self.collected.row(self.collected_at.len(), players);
            reader.builder.leaf_from(payoffs, sources, &label.text())?;
        }
        Ok(())
    }

    /// Makes the last row of `collected` the sum of the outcomes down to this node's, and gives the
    /// name of this one.
    fn collect_outcome(
        &mut self,
        depth: usize,
        reader: &mut Reader<'_, 'a>,
    ) -> Result<Quoted<'a>, Refusal> {
        while self.collected_at.pop_if(|at| *at >= depth).is_some() {}
        let (players, above) = (reader.players, self.collected_at.len() * reader.players);
        self.collected.truncate(above + players);
        let Some((name, row)) = self.outcomes.read(reader)? else {
            return Ok(Quoted::default());
        };
        self.collected_at.push(depth);
        if self.collected_at.len() > self.most_collected {
            self.most_collected += 1;
            reader.reserve::<Given>(players + 1)?;
        }
        for player in 0..players {
            let own = self.outcomes.payoffs.get(row * players + player);
            let parts = [self.collected.get(above + player), own];
            self.collected.push(reader.builder.sources().sum(parts));
        }
        Ok(name)
    }
}
