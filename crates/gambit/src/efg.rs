//! Reads the tree of an `.efg` file. Its nodes are in preorder, as the builder takes them.

use icfr_game::{Builder, Fault};

use crate::budget::Budget;
use crate::chance::Normaliser;
use crate::error::{Cause, Refusal};
use crate::infosets::{Infosets, Key};
use crate::lexer::{Label, Lexer, Token};
use crate::number::Numbers;
use crate::outcomes::Outcomes;
use crate::watch::Watch;

/// Reads all that follows the players' names. Returns notes, each with its line.
pub(crate) fn read_tree(
    lexer: &mut Lexer,
    builder: &mut Builder,
    players: usize,
    budget: Budget,
    watch: &mut Watch,
) -> Result<Vec<(u64, String)>, Refusal> {
    let _comment = lexer.label();
    let mut reader = Reader {
        lexer,
        builder,
        players,
        budget,
        infosets: Infosets::default(),
        outcomes: Outcomes::new(players),
        normaliser: Normaliser::default(),
        collected: Numbers::zeros(players),
        collected_at: Vec::new(),
        most_collected: 0,
    };
    while !reader.builder.is_complete() {
        reader.read_node().map_err(|refusal| {
            let expected = matches!(*refusal.cause, Cause::Expected { .. });
            if expected && reader.lexer.token() == Token::End {
                return Refusal::at(reader.lexer.line(), Cause::CutShort);
            }
            refusal
        })?;
        watch.step(|| (reader.builder.nodes(), reader.lexer.share_read()))?;
    }
    if reader.lexer.token() != Token::End {
        let found = reader.lexer.token().to_string();
        return Err(Refusal::at(reader.lexer.line(), Cause::Trailing { found }));
    }
    let notes = [reader.normaliser.note(), reader.outcomes.note()];
    Ok(notes.into_iter().flatten().collect())
}

struct Reader<'r, 'a> {
    lexer: &'r mut Lexer<'a>,
    builder: &'r mut Builder,
    players: usize,
    budget: Budget,
    infosets: Infosets<'a>,
    outcomes: Outcomes<'a>,
    normaliser: Normaliser,
    /// A row of zeros, then the payoffs so far at each node of the current path that has an outcome.
    /// Subtracting on the way back up would leave rounding errors behind.
    collected: Numbers,
    /// The depths of those nodes.
    collected_at: Vec<usize>,
    most_collected: usize,
}

impl<'a> Reader<'_, 'a> {
    fn read_node(&mut self) -> Result<(), Refusal> {
        let (line, depth) = (self.lexer.line(), self.builder.depth());
        let Token::Word(kind @ ("c" | "p" | "t")) = self.lexer.token() else {
            return Err(self.lexer.unexpected("a node (`c`, `p` or `t`)"));
        };
        self.lexer.advance();
        let Some(name) = self.lexer.name() else {
            return Err(self.lexer.unexpected("the node's name in quotes"));
        };
        self.builder.at_line(line);
        match kind {
            "c" => self.read_chance(line)?,
            "p" => self.read_decision(line)?,
            _ => {}
        }
        let outcome = self.collect_outcome(depth, line)?;
        if kind == "t" {
            let label = if outcome.is_empty() { name } else { outcome };
            let last = self.collected_at.len() * self.players;
            let (payoffs, sources) = self.collected.row(last, self.players);
            self.builder.leaf_from(payoffs, sources, &label.text())?;
        }
        Ok(())
    }

    fn read_chance(&mut self, line: u64) -> Result<(), Refusal> {
        let key = self.read_key(None)?;
        let sources = self.builder.sources();
        let infoset = (self.infosets).read(key, line, self.lexer, &mut self.budget, sources)?;
        let chance = infoset.chance.as_ref().expect("the key is chance's");
        let Numbers { floats, sources } = self.normaliser.normalise(chance, line, sources)?;
        let label = |action: usize| infoset.actions[action].text();
        Ok(self.builder.chance_from(&floats, &sources, label)?)
    }

    fn read_decision(&mut self, line: u64) -> Result<(), Refusal> {
        let (player, players) = (self.lexer.integer("a player's number")?, self.players);
        let player = usize::try_from(player).unwrap_or(usize::MAX);
        if !(1..=players).contains(&player) {
            return Err(Refusal::at(line, Fault::UnknownPlayer { player, players }));
        }
        let key = self.read_key(Some(player as u32 - 1))?;
        let sources = self.builder.sources();
        let infoset = (self.infosets).read(key, line, self.lexer, &mut self.budget, sources)?;
        let (name, actions) = (infoset.name.text(), infoset.actions.len());
        let label = |action: usize| infoset.actions[action].text();
        Ok(self
            .builder
            .decision(player - 1, key.number, &name, actions, label)?)
    }

    fn read_key(&mut self, player: Option<u32>) -> Result<Key, Refusal> {
        let number = self.lexer.integer("an infoset's number")?;
        Ok(Key { player, number })
    }

    /// Makes the last row of `collected` the sum of the outcomes down to this node's, and gives the
    /// name of this one.
    fn collect_outcome(&mut self, depth: usize, line: u64) -> Result<Label<'a>, Refusal> {
        while self.collected_at.pop_if(|at| *at >= depth).is_some() {}
        let above = self.collected_at.len() * self.players;
        self.collected.truncate(above + self.players);
        let sources = self.builder.sources();
        let Some((name, outcome)) = self.outcomes.read(self.lexer, &mut self.budget, sources)?
        else {
            return Ok(Label::default());
        };
        self.collected_at.push(depth);
        if self.collected_at.len() > self.most_collected {
            self.most_collected += 1;
            self.budget.reserve::<f64>(self.players + 1, line)?;
        }
        for player in 0..self.players {
            let so_far = self.collected.get(above + player);
            let sum = sources.sum([so_far, self.outcomes.payoff(outcome, player)]);
            self.collected.push(sum);
        }
        Ok(name)
    }
}
