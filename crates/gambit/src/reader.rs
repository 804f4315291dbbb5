//! What both formats share: their header and their numbers, read under a [`Control`].

use icfr_control::{Control, Reservation};
use icfr_game::numbers::{Given, Source};
use icfr_game::{Builder, Fault, Limits, check};

use crate::error::{Cause, Refusal};
use crate::lexer::{LONGEST_NAME, Lexer, Token};
use crate::number::{self, MOST_DIGITS, NotANumber, NumberList, Written};

/// What the memory of a file's text and of the reader's tables is for.
pub(crate) const READING: &str = "reading the file";
pub(crate) const GAMBIT_GAME: &str = "a Gambit game, which starts with `EFG 2 R` or `NFG 1 R`";
/// About this share of a table's time goes to reading its numbers, and the rest to building its tree.
pub(crate) const TABLE_SHARE: f64 = 0.5;

/// What the user should know about a file, and the first line that it concerns.
pub(crate) type Note = (u64, String);

pub(crate) struct Reader<'r, 'a> {
    pub lexer: &'r mut Lexer<'a>,
    pub control: &'r Control,
    pub builder: Builder,
    pub players: usize,
    pub is_tree: bool,
    memory: Reservation,
    /// The byte of the text at which the control is next looked at.
    due: usize,
    first_fine_number: Option<u64>,
}

impl<'r, 'a> Reader<'r, 'a> {
    /// Reads the header: `EFG 2 R` or `NFG 1 R`, the title and the players.
    pub fn start(lexer: &'r mut Lexer<'a>, control: &'r Control) -> Result<Self, Refusal> {
        let (is_tree, version, expected) = match lexer.token() {
            Token::Word("EFG") => (true, 2, "version 2 after `EFG`"),
            Token::Word("NFG") => (false, 1, "version 1 after `NFG`"),
            Token::End => return Err(lexer.refuse(Cause::Empty)),
            _ => return Err(lexer.unexpected(GAMBIT_GAME)),
        };
        lexer.advance();
        if !matches!(lexer.token(), Token::Word(word) if icfr_text::whole(word) == Some(version)) {
            return Err(lexer.unexpected(expected));
        }
        lexer.advance();
        // Old files have `D` here, for numbers in floating point.
        if !lexer.accept(Token::Word("D")) {
            lexer.expect(Token::Word("R"), "`R` after the version")?;
        }
        let Some(title) = lexer.label() else {
            return Err(lexer.unexpected("the game's title in quotes"));
        };
        let (line, (names, players)) = (lexer.line(), lexer.names(Limits::PLAYERS, control)?);
        check::players(players).map_err(|fault| Refusal::at(line, fault))?;
        let names = names.iter().map(|name| name.text().into_owned());
        Ok(Self {
            builder: Builder::new_with(&title.text(), names.collect(), control)?,
            memory: control.reserve_nothing(),
            lexer,
            control,
            players,
            is_tree,
            due: 0,
            first_fine_number: None,
        })
    }

    /// Reserves `count` more entries of a table, before it grows.
    pub fn reserve<Entry>(&mut self, count: usize) -> Result<(), Refusal> {
        let grown = self.memory.grow(count as u64 * size_of::<Entry>() as u64);
        grown.map_err(|over| self.lexer.refuse(Fault::memory(READING, over)))
    }

    /// Now and then reports progress, and fails if the work has to end. Each loop over the text calls it.
    #[inline]
    pub fn check(&mut self) -> Result<(), Refusal> {
        if self.lexer.at >= self.due {
            self.due = self.lexer.at + (1 << 16);
            let share = self.lexer.share_read() * if self.is_tree { 1.0 } else { TABLE_SHARE };
            self.control.report(self.builder.nodes(), Some(share));
            self.control.check()?;
        }
        Ok(())
    }

    /// A number, of which the builder keeps what its float does not say.
    pub fn number(&mut self, expected: &'static str) -> Result<Given, Refusal> {
        let token @ Token::Word(word) = self.lexer.token() else {
            return Err(self.lexer.unexpected(expected));
        };
        let (float, written) = number::read(word).map_err(|error| match error {
            NotANumber::Spelling => self.lexer.unexpected(expected),
            NotANumber::ZeroDenominator => {
                let found = token.to_string();
                self.lexer.refuse(Cause::ZeroDenominator { found })
            }
        })?;
        let mut source = Source::Double;
        match written {
            Written::AsFloat => {}
            Written::Exactly(number) => {
                source = self.builder.sources().fraction(number);
                self.builder.account(0)?;
            }
            Written::TooFinely => _ = self.first_fine_number.get_or_insert(self.lexer.line()),
        }
        self.lexer.advance();
        Ok(Given { float, source })
    }

    /// A payoff of `player`, checked here so that a refusal has its line.
    pub fn payoff(&mut self, player: usize, expected: &'static str) -> Result<Given, Refusal> {
        let (line, given) = (self.lexer.line(), self.number(expected)?);
        check::payoff(player, given.float).map_err(|fault| Refusal::at(line, fault))?;
        Ok(given)
    }

    /// Appends a payoff for each player to `table`, and passes over the closing brace.
    pub fn payoffs(&mut self, table: &mut NumberList) -> Result<(), Refusal> {
        let (line, players, mut payoffs) = (self.lexer.line(), self.players, 0);
        while !self.lexer.accept(Token::Close) {
            self.check()?;
            let payoff = self.payoff(payoffs, "a payoff or `}`")?;
            if payoffs < players {
                table.push(payoff);
            }
            payoffs += 1;
        }
        if payoffs != players {
            return Err(Refusal::at(line, Fault::PayoffCount { payoffs, players }));
        }
        Ok(())
    }

    /// The notes on the names and numbers read so far.
    pub fn notes(&self) -> [Option<Note>; 2] {
        let names = format!("labels are cut to their first {LONGEST_NAME} bytes");
        let numbers = format!(
            "numbers of more than {MOST_DIGITS} digits, or too small for a 64-bit float, are rounded to one"
        );
        let names = self.lexer.first_long_name.zip(Some(names));
        [names, self.first_fine_number.zip(Some(numbers))]
    }
}
