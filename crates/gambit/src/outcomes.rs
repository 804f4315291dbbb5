//! The outcomes of an `.efg` file, each described once and perhaps again.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use icfr_game::numbers::{Given, Sources};

use crate::budget::Budget;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};
use crate::number::Numbers;

struct Outcome<'a> {
    name: Label<'a>,
    line: u64,
}

pub(crate) struct Outcomes<'a> {
    players: usize,
    known: Vec<Outcome<'a>>,
    /// A row for each known outcome.
    payoffs: Numbers,
    /// How many of the first outcomes are numbered 1, 2, 3 and so on. Programs give each leaf its
    /// own outcome in this way, and hashing those would nearly double the time to read.
    consecutive: usize,
    /// Where each later outcome is in `known`.
    positions: HashMap<u64, usize, RandomState>,
    /// The list being read.
    listed: Numbers,
    /// The first time that an outcome came again under another name, and how often one did.
    first_renaming: Option<(u64, String)>,
    renamings: u64,
}

impl<'a> Outcomes<'a> {
    pub fn new(players: usize) -> Self {
        Self {
            players,
            known: Vec::new(),
            payoffs: Numbers::default(),
            consecutive: 0,
            positions: HashMap::default(),
            listed: Numbers::default(),
            first_renaming: None,
            renamings: 0,
        }
    }

    /// Reads the outcome that ends a node, and gives its name and position unless it is outcome 0.
    pub fn read(
        &mut self,
        lexer: &mut Lexer<'a>,
        budget: &mut Budget,
        sources: &mut Sources,
    ) -> Result<Option<(Label<'a>, usize)>, Refusal> {
        let line = lexer.line();
        let number = lexer.integer("an outcome's number")?;
        let name = lexer.name().unwrap_or_default();
        self.listed.truncate(0);
        if lexer.accept(Token::Open) {
            lexer.payoffs(self.players, &mut self.listed, sources)?;
        } else if lexer.token() == Token::OpenQuote {
            return Err(Refusal::at(lexer.line(), Cause::OpenQuote));
        }
        if number == 0 {
            if self.listed.floats.iter().any(|&payoff| payoff != 0.0) {
                return Err(Refusal::at(line, Cause::NullOutcome));
            }
            return Ok(None);
        }
        let what = format_args!("outcome {number}");
        let position = match self.find(number) {
            Some(position) => position,
            None if self.listed.floats.is_empty() => {
                let (what, missing) = (what.to_string(), "payoffs");
                return Err(Refusal::at(line, Cause::Undescribed { what, missing }));
            }
            None => self.add(number, Outcome { name, line }, budget)?,
        };
        let first = &self.known[position];
        let (payoffs, _) = self.payoffs.row(position * self.players, self.players);
        let conflict = if let Some((here, was)) =
            self.listed.floats.iter().zip(payoffs).find(|(a, b)| a != b)
        {
            Cause::conflict(what, "payoffs for a player", here, was, first.line)
        } else if name.agrees_with(first.name) {
            return Ok(Some((first.name, position)));
        } else if self.listed.floats.is_empty() {
            // Nothing shows that the same outcome is meant.
            Cause::conflict(what, "names", name, first.name, first.line)
        } else {
            self.renamings += 1;
            self.first_renaming.get_or_insert_with(|| {
                (
                    line,
                    format!(
                        "{what} is called {name} here and {} on line {}",
                        first.name, first.line
                    ),
                )
            });
            return Ok(Some((name, position)));
        };
        Err(Refusal::at(line, conflict))
    }

    /// What the outcome at `position` pays `player`.
    #[inline]
    pub fn payoff(&self, position: usize, player: usize) -> Given {
        self.payoffs.get(position * self.players + player)
    }

    /// One note for all the outcomes with several names, with the line of the first.
    pub fn note(&self) -> Option<(u64, String)> {
        let (line, first) = self.first_renaming.as_ref()?;
        let more = match self.renamings - 1 {
            0 => String::new(),
            more => format!(", and {more} more like it"),
        };
        Some((
            *line,
            format!("{first}{more}; the payoffs are equal, so each node keeps its own name"),
        ))
    }

    fn find(&self, number: u64) -> Option<usize> {
        if number <= self.consecutive as u64 {
            return Some(number as usize - 1);
        }
        self.positions.get(&number).copied()
    }

    /// Adds an outcome with the payoffs just read, and gives its position.
    fn add(
        &mut self,
        number: u64,
        outcome: Outcome<'a>,
        budget: &mut Budget,
    ) -> Result<usize, Refusal> {
        let position = self.known.len();
        budget.reserve::<Outcome>(1, outcome.line)?;
        budget.reserve::<f64>(self.players, outcome.line)?;
        if self.consecutive == position && number == position as u64 + 1 {
            self.consecutive += 1;
        } else {
            budget.reserve::<(u64, usize)>(1, outcome.line)?;
            self.positions.insert(number, position);
        }
        self.known.push(outcome);
        (0..self.players).for_each(|player| self.payoffs.push(self.listed.get(player)));
        Ok(position)
    }
}
