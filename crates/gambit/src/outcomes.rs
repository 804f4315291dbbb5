//! The outcomes of an `.efg` file, each described once and perhaps again.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use crate::budget::Budget;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};

struct Outcome<'a> {
    name: Label<'a>,
    line: u64,
}

pub(crate) struct Outcomes<'a> {
    players: usize,
    known: Vec<Outcome<'a>>,
    /// A row for each known outcome.
    payoffs: Vec<f64>,
    /// How many of the first outcomes are numbered 1, 2, 3 and so on. Programs give each leaf its
    /// own outcome in this way, and hashing those would nearly double the time to read.
    consecutive: usize,
    /// Where each later outcome is in `known`.
    positions: HashMap<u64, usize, RandomState>,
    /// The list being read.
    listed: Vec<f64>,
    /// The first time that an outcome came again under another name, and how often one did.
    first_renaming: Option<(u64, String)>,
    renamings: u64,
}

impl<'a> Outcomes<'a> {
    pub fn new(players: usize) -> Self {
        Self {
            players,
            known: Vec::new(),
            payoffs: Vec::new(),
            consecutive: 0,
            positions: HashMap::default(),
            listed: Vec::new(),
            first_renaming: None,
            renamings: 0,
        }
    }

    /// Reads the outcome that ends a node, and gives its name and payoffs unless it is outcome 0.
    pub fn read(
        &mut self,
        lexer: &mut Lexer<'a>,
        budget: &mut Budget,
    ) -> Result<Option<(Label<'a>, &[f64])>, Refusal> {
        let line = lexer.line();
        let number = lexer.integer("an outcome's number")?;
        let name = lexer.name().unwrap_or_default();
        self.listed.clear();
        if lexer.accept(Token::Open) {
            lexer.payoffs(self.players, &mut self.listed)?;
        } else if lexer.token() == Token::OpenQuote {
            return Err(Refusal::at(lexer.line(), Cause::OpenQuote));
        }
        if number == 0 {
            if self.listed.iter().any(|&payoff| payoff != 0.0) {
                return Err(Refusal::at(line, Cause::NullOutcome));
            }
            return Ok(None);
        }
        let what = format_args!("outcome {number}");
        let position = match self.find(number) {
            Some(position) => position,
            None if self.listed.is_empty() => {
                let (what, missing) = (what.to_string(), "payoffs");
                return Err(Refusal::at(line, Cause::Undescribed { what, missing }));
            }
            None => self.add(number, Outcome { name, line }, budget)?,
        };
        let first = &self.known[position];
        let payoffs = &self.payoffs[position * self.players..][..self.players];
        let conflict =
            if let Some((here, was)) = self.listed.iter().zip(payoffs).find(|(a, b)| a != b) {
                Cause::conflict(what, "payoffs for a player", here, was, first.line)
            } else if name.agrees_with(first.name) {
                return Ok(Some((first.name, payoffs)));
            } else if self.listed.is_empty() {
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
                return Ok(Some((name, payoffs)));
            };
        Err(Refusal::at(line, conflict))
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
        self.payoffs.extend(&self.listed);
        Ok(position)
    }
}
