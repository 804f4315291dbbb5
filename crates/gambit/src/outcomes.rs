//! The outcomes of an `.efg` file, each described once and perhaps again.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use foldhash::fast::RandomState;

use crate::budget::Budget;
use crate::error::{Cause, Refusal};
use crate::lexer::{Label, Lexer, Token};

struct Outcome<'a> {
    name: Label<'a>,
    /// Where its payoffs start.
    start: usize,
    line: u64,
}

pub(crate) struct Outcomes<'a> {
    players: usize,
    known: HashMap<u64, Outcome<'a>, RandomState>,
    payoffs: Vec<f64>,
    /// The list being read.
    listed: Vec<f64>,
}

impl<'a> Outcomes<'a> {
    pub fn new(players: usize) -> Self {
        Self {
            players,
            known: HashMap::default(),
            payoffs: Vec::new(),
            listed: Vec::new(),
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
        let first = match self.known.entry(number) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(_) if self.listed.is_empty() => {
                let (what, missing) = (what.to_string(), "payoffs");
                return Err(Refusal::at(line, Cause::Undescribed { what, missing }));
            }
            Entry::Vacant(entry) => {
                budget.reserve::<(u64, Outcome)>(1, line)?;
                budget.reserve::<f64>(self.players, line)?;
                let start = self.payoffs.len();
                self.payoffs.extend(&self.listed);
                entry.insert(Outcome { name, start, line })
            }
        };
        let payoffs = &self.payoffs[first.start..][..self.players];
        let conflict =
            if let Some((here, was)) = self.listed.iter().zip(payoffs).find(|(a, b)| a != b) {
                Cause::conflict(what, "payoffs for a player", here, was, first.line)
            } else if !name.agrees_with(first.name) {
                Cause::conflict(what, "names", name, first.name, first.line)
            } else {
                return Ok(Some((first.name, payoffs)));
            };
        Err(Refusal::at(line, conflict))
    }
}
