//! The infosets of an `.efg` file, each described once and perhaps again.

use std::collections::hash_map::Entry;
use std::fmt;

use foldhash::HashMap;
use icfr_game::numbers::Given;
use icfr_game::{Limits, check};

use crate::chance::Chance;
use crate::error::{Cause, Refusal};
use crate::lexer::{Quoted, Token};
use crate::number::NumberList;
use crate::reader::Reader;

/// Which infoset a node is in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct InfosetKey {
    /// From 0, or `None` for chance.
    player: Option<u32>,
    number: u64,
}

impl fmt::Display for InfosetKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.player {
            Some(player) => write!(f, "player {}'s infoset {}", player + 1, self.number),
            None => write!(f, "chance's infoset {}", self.number),
        }
    }
}

/// An infoset as the file first describes it.
pub(crate) struct Infoset<'a> {
    pub name: Quoted<'a>,
    pub actions: Box<[Quoted<'a>]>,
    /// None for a player.
    pub chance: Option<Box<Chance>>,
    line: u64,
}

#[derive(Default)]
pub(crate) struct Infosets<'a> {
    known: HashMap<InfosetKey, Infoset<'a>>,
    /// The list being read, which is empty if the node has none.
    actions: Vec<Quoted<'a>>,
    probabilities: NumberList,
    words: Vec<&'a str>,
}

impl<'a> Infosets<'a> {
    /// Reads what a node on `line` says of its infoset, and gives its number and whole description.
    pub fn read(
        &mut self,
        player: Option<u32>,
        line: u64,
        reader: &mut Reader<'_, 'a>,
    ) -> Result<(u64, &Infoset<'a>), Refusal> {
        let number = reader.lexer.integer("an infoset's number")?;
        let key = InfosetKey { player, number };
        let name = reader.lexer.name().unwrap_or_default();
        self.actions.clear();
        self.probabilities.truncate(0);
        self.words.clear();
        if reader.lexer.accept(Token::Open) {
            self.read_actions(player.is_none(), line, reader)?;
        } else if !matches!(reader.lexer.token(), Token::Word(_)) {
            return Err(reader.lexer.unexpected("`{` and a list of actions"));
        }
        match self.known.entry(key) {
            Entry::Occupied(entry) => {
                let first = entry.into_mut();
                let conflict = first.conflict(key, name, &self.actions, &self.probabilities.floats);
                conflict.map_or(Ok((number, first)), |cause| Err(Refusal::at(line, cause)))
            }
            Entry::Vacant(entry) if !self.actions.is_empty() => {
                // A hash table is less than half full after it grows, and the old one is still there.
                reader.reserve::<[(InfosetKey, Infoset); 3]>(1)?;
                reader.reserve::<Quoted>(self.actions.len() + 1)?;
                let mut chance = None;
                if key.player.is_none() {
                    reader.reserve::<[Given; 2]>(self.actions.len() + 4)?;
                    let (written, sources) = (self.probabilities.clone(), reader.builder.sources());
                    let new = Chance::new(written, &self.words, sources);
                    chance = Some(Box::new(new.map_err(|cause| Refusal::at(line, cause))?));
                }
                let actions = self.actions[..].into();
                let infoset = Infoset {
                    name,
                    actions,
                    chance,
                    line,
                };
                Ok((number, entry.insert(infoset)))
            }
            Entry::Vacant(_) => {
                let (what, missing) = (key.to_string(), "actions");
                Err(Refusal::at(line, Cause::Undescribed { what, missing }))
            }
        }
    }

    fn read_actions(
        &mut self,
        is_chance: bool,
        line: u64,
        reader: &mut Reader<'_, 'a>,
    ) -> Result<(), Refusal> {
        let limit = [Limits::ACTIONS, Limits::CHANCE_OUTCOMES][usize::from(is_chance)];
        let mut actions = 0;
        while let Some(name) = reader.lexer.name() {
            reader.check()?;
            if self.actions.len() == self.actions.capacity() {
                reader.reserve::<(Quoted, Given, &str)>(self.actions.len())?;
            }
            let (written, is_kept) = (reader.lexer.token(), actions < limit);
            if is_chance {
                let probability = reader.number("a probability")?;
                if is_kept && let Token::Word(word) = written {
                    self.probabilities.push(probability);
                    self.words.push(word);
                }
            }
            self.actions.extend(is_kept.then_some(name));
            actions += 1;
        }
        reader
            .lexer
            .expect(Token::Close, "an action's name in quotes or `}`")?;
        check::actions(actions, limit).map_err(|fault| Refusal::at(line, fault))
    }
}

impl Infoset<'_> {
    /// How a later node contradicts this, by its `name` or by the `actions` and `probabilities` that it lists.
    fn conflict(
        &self,
        key: InfosetKey,
        name: Quoted,
        actions: &[Quoted],
        probabilities: &[f64],
    ) -> Option<Cause> {
        let differs = |what, here: &dyn fmt::Display, first: &dyn fmt::Display| {
            Some(Cause::conflict(key, what, here, first, self.line))
        };
        if !actions.is_empty() && actions.len() != self.actions.len() {
            let here = format!("{} actions", actions.len());
            return differs("action lists", &here, &self.actions.len());
        }
        let mut names = actions.iter().zip(&self.actions);
        if let Some((here, first)) = names.find(|(here, first)| !here.agrees_with(**first)) {
            return differs("action lists", here, first);
        }
        let firsts = self.chance.iter().flat_map(|it| &it.written.floats);
        if let Some((here, first)) = probabilities.iter().zip(firsts).find(|(a, b)| a != b) {
            return differs("probabilities for an action", here, first);
        }
        (!name.agrees_with(self.name)).then(|| differs("names", &name, &self.name))?
    }
}
