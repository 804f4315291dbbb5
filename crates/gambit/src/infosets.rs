//! The infosets of an `.efg` file, each described once and perhaps again.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;

use foldhash::fast::RandomState;
use icfr_game::numbers::Sources;
use icfr_game::{Fault, Limits};

use crate::budget::Budget;
use crate::chance::Chance;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};
use crate::number::Numbers;

/// Which infoset a node is in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    /// From 0, or `None` for chance.
    pub player: Option<u32>,
    pub number: u64,
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.player {
            Some(player) => write!(f, "player {}'s infoset {}", player + 1, self.number),
            None => write!(f, "chance's infoset {}", self.number),
        }
    }
}

/// An infoset as the file first describes it.
pub(crate) struct Infoset<'a> {
    pub name: Label<'a>,
    pub actions: Box<[Label<'a>]>,
    /// None for a player.
    pub chance: Option<Box<Chance>>,
    line: u64,
}

#[derive(Default)]
pub(crate) struct Infosets<'a> {
    known: HashMap<Key, Infoset<'a>, RandomState>,
    /// The list being read.
    actions: Vec<Label<'a>>,
    probabilities: Numbers,
    words: Vec<&'a str>,
}

impl<'a> Infosets<'a> {
    /// Reads what a node on `line` says of its infoset, and gives the whole description.
    pub fn read(
        &mut self,
        key: Key,
        line: u64,
        lexer: &mut Lexer<'a>,
        budget: &mut Budget,
        sources: &mut Sources,
    ) -> Result<&Infoset<'a>, Refusal> {
        let name = lexer.name().unwrap_or_default();
        let listed = lexer.accept(Token::Open);
        if listed {
            self.read_actions(key, line, lexer, sources)?;
        } else if !matches!(lexer.token(), Token::Word(_)) {
            return Err(lexer.unexpected("`{` and a list of actions"));
        }
        let (actions, probabilities) = (&self.actions[..], &self.probabilities);
        match self.known.entry(key) {
            Entry::Occupied(entry) => {
                let first = entry.into_mut();
                if listed {
                    first.check_actions(key, line, actions, &probabilities.floats)?;
                }
                if !name.agrees_with(first.name) {
                    return Err(first.conflict(key, line, "names", name, first.name));
                }
                Ok(first)
            }
            Entry::Vacant(entry) if listed => {
                budget.reserve::<(Key, Infoset)>(1, line)?;
                budget.reserve::<Label>(actions.len(), line)?;
                Ok(entry.insert(Infoset {
                    name,
                    actions: actions.into(),
                    chance: (key.player.is_none())
                        .then(|| Box::new(Chance::new(probabilities.clone(), &self.words))),
                    line,
                }))
            }
            Entry::Vacant(_) => {
                let (what, missing) = (key.to_string(), "actions");
                Err(Refusal::at(line, Cause::Undescribed { what, missing }))
            }
        }
    }

    fn read_actions(
        &mut self,
        key: Key,
        line: u64,
        lexer: &mut Lexer<'a>,
        sources: &mut Sources,
    ) -> Result<(), Refusal> {
        self.actions.clear();
        self.probabilities.truncate(0);
        self.words.clear();
        let (limit, mut actions) = match key.player {
            Some(_) => (Limits::ACTIONS, 0),
            None => (Limits::CHANCE_OUTCOMES, 0),
        };
        while let Some(name) = lexer.name() {
            let written = lexer.token();
            let probability = key
                .player
                .is_none()
                .then(|| lexer.number("a probability", sources));
            let probability = probability.transpose()?;
            actions += 1;
            if actions <= limit {
                self.actions.push(name);
                if let Some(probability) = probability {
                    self.probabilities.push(probability);
                }
                if let Token::Word(word) = written {
                    self.words.push(word);
                }
            }
        }
        lexer.expect(Token::Close, "an action's name in quotes or `}`")?;
        match actions {
            0 => Err(Refusal::at(line, Fault::NoActions)),
            _ if actions > limit => {
                Err(Refusal::at(line, Fault::TooManyActions { actions, limit }))
            }
            _ => Ok(()),
        }
    }
}

impl Infoset<'_> {
    fn check_actions(
        &self,
        key: Key,
        line: u64,
        actions: &[Label],
        probabilities: &[f64],
    ) -> Result<(), Refusal> {
        if actions.len() != self.actions.len() {
            let here = format!("{} actions", actions.len());
            return Err(self.conflict(key, line, "action lists", here, self.actions.len()));
        }
        let mut names = actions.iter().zip(&self.actions);
        if let Some((here, first)) = names.find(|(here, first)| !here.agrees_with(**first)) {
            return Err(self.conflict(key, line, "action lists", here, first));
        }
        let firsts = self.chance.iter().flat_map(|it| &it.probabilities.floats);
        let mut probabilities = probabilities.iter().zip(firsts);
        if let Some((here, first)) = probabilities.find(|(here, first)| here != first) {
            return Err(self.conflict(key, line, "probabilities for an action", here, first));
        }
        Ok(())
    }

    fn conflict(
        &self,
        key: Key,
        line: u64,
        differing: &'static str,
        here: impl fmt::Display,
        first: impl fmt::Display,
    ) -> Refusal {
        let cause = Cause::conflict(key, differing, here, first, self.line);
        Refusal::at(line, cause)
    }
}
