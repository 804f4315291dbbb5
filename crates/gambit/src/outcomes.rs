//! The outcomes of an `.efg` file, each described once and perhaps again.

use foldhash::HashMap;

use crate::error::{Cause, Refusal};
use crate::lexer::{Quoted, Token};
use crate::number::NumberList;
use crate::reader::{Note, Reader};

struct Outcome<'a> {
    name: Quoted<'a>,
    line: u64,
}

#[derive(Default)]
pub(crate) struct Outcomes<'a> {
    known: Vec<Outcome<'a>>,
    /// A row for each known outcome.
    pub payoffs: NumberList,
    /// How many of the first outcomes are numbered 1, 2, 3 and so on. Programs give each leaf its
    /// own outcome in this way, and hashing those would nearly double the time to read.
    consecutive: usize,
    /// Where each later outcome is in `known`.
    positions: HashMap<u64, usize>,
    /// The list being read.
    listed: NumberList,
    /// The first time that an outcome came again under another name, and how often one did.
    first_renaming: Option<Note>,
    renamings: u64,
}

impl<'a> Outcomes<'a> {
    /// Reads the outcome that ends a node, and gives its name and position unless it is outcome 0.
    pub fn read(
        &mut self,
        reader: &mut Reader<'_, 'a>,
    ) -> Result<Option<(Quoted<'a>, usize)>, Refusal> {
        let line = reader.lexer.line();
        let number = reader.lexer.integer("an outcome's number")?;
        let name = reader.lexer.name().unwrap_or_default();
        self.listed.truncate(0);
        if reader.lexer.accept(Token::Open) {
            reader.payoffs(&mut self.listed)?;
        } else if reader.lexer.token() == Token::OpenQuote {
            return Err(reader.lexer.refuse(Cause::OpenQuote));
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
            None => {
                let listed = 8 * (self.listed.floats.len() + self.listed.sources.len());
                reader.reserve::<u8>(size_of::<Outcome>() + listed)?;
                let position = self.known.len();
                if self.consecutive == position && number == position as u64 + 1 {
                    self.consecutive += 1;
                } else {
                    reader.reserve::<[(u64, usize); 3]>(1)?;
                    self.positions.insert(number, position);
                }
                self.known.push(Outcome { name, line });
                (0..reader.players).for_each(|at| self.payoffs.push(self.listed.get(at)));
                position
            }
        };
        let first = &self.known[position];
        let (payoffs, _) = self.payoffs.row(position, reader.players);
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
            let (was, first_line) = (first.name, first.line);
            let note = || format!("{what} is called {name} here and {was} on line {first_line}");
            self.first_renaming.get_or_insert_with(|| (line, note()));
            return Ok(Some((name, position)));
        };
        Err(Refusal::at(line, conflict))
    }

    /// One note for all the outcomes with several names, with the line of the first.
    pub fn note(&self) -> Option<Note> {
        let (line, first) = self.first_renaming.as_ref()?;
        let more = match self.renamings - 1 {
            0 => String::new(),
            more => format!(", and {more} more like it"),
        };
        let note = format!("{first}{more}; the payoffs are equal, so each node keeps its own name");
        Some((*line, note))
    }

    fn find(&self, number: u64) -> Option<usize> {
        if number <= self.consecutive as u64 {
            return Some(number as usize - 1);
        }
        self.positions.get(&number).copied()
    }
}
