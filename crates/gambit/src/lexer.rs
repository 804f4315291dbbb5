//! Splits a file into braces, quoted labels and words. Commas count as white space.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use icfr_game::numbers::{Given, Source, Sources};
use icfr_game::{Fault, Limits};

use crate::error::{Cause, Refusal};
use crate::number::{self, MOST_DIGITS, NotANumber, Numbers, Written};

/// Bytes kept of a name. A name is looked up at each node that refers to it, so without a bound the
/// time to read a file would not be linear.
const LONGEST_NAME: usize = 1_000;
/// Characters that a message shows of a word or label.
const SHOWN: usize = 40;

/// The text between two quotes, with its escapes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Label<'a>(&'a str);

impl<'a> Label<'a> {
    /// `\"` is a quote and `\\` a backslash; any other backslash stands for itself.
    pub fn text(self) -> Cow<'a, str> {
        if !self.0.contains('\\') {
            return self.0.into();
        }
        let mut characters = self.0.chars().peekable();
        let unescaped = std::iter::from_fn(|| match characters.next()? {
            '\\' => characters
                .next_if(|c| ['"', '\\'].contains(c))
                .or(Some('\\')),
            other => Some(other),
        });
        unescaped.collect()
    }

    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// Whether this can repeat `first`. An empty label says nothing, so it contradicts nothing.
    pub fn agrees_with(self, first: Self) -> bool {
        self == first || self.is_empty() || first.is_empty() || self.text() == first.text()
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", excerpt(&self.text()))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Token<'a> {
    Open,
    Close,
    Label(Label<'a>),
    Word(&'a str),
    OpenQuote,
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Open => f.write_str("`{`"),
            Self::Close => f.write_str("`}`"),
            Self::Label(label) => write!(f, "the label {label}"),
            Self::Word(word) => write!(f, "`{}`", excerpt(word).escape_debug()),
            Self::OpenQuote => f.write_str("a quote that is never closed"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

fn excerpt(text: &str) -> String {
    let more = text.chars().nth(SHOWN).map(|_| '…');
    text.chars().take(SHOWN).chain(more).collect()
}

/// A cursor over the tokens of a file.
pub(crate) struct Lexer<'a> {
    text: &'a str,
    /// The byte after the current token, and its line.
    at: usize,
    line_at: u64,
    token: Token<'a>,
    line: u64,
    first_long_name: Option<u64>,
    first_fine_number: Option<u64>,
    last_multiline_label: Option<RangeInclusive<u64>>,
    last_comma_in_digits: Option<u64>,
}

impl<'a> Lexer<'a> {
    /// A cursor at the first token of `text`, which starts on `line` of its file.
    pub fn new(text: &'a str, line: u64) -> Self {
        let mut lexer = Self {
            text,
            at: 0,
            line_at: line,
            token: Token::End,
            line,
            first_long_name: None,
            first_fine_number: None,
            last_multiline_label: None,
            last_comma_in_digits: None,
        };
        lexer.advance();
        lexer
    }

    pub fn token(&self) -> Token<'a> {
        self.token
    }

    /// The line where the current token starts; at the end, that of the last token.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// How much of the text has been passed, from 0 to 1.
    pub fn share_read(&self) -> f64 {
        self.at as f64 / self.text.len().max(1) as f64
    }

    pub fn advance(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.at).filter(|&&byte| is_blank(byte)) {
            self.line_at += u64::from(byte == b'\n');
            self.at += 1;
        }
        let Some(&first) = bytes.get(self.at) else {
            self.token = Token::End;
            return;
        };
        self.line = self.line_at;
        self.at += 1;
        self.token = match first {
            b'{' => Token::Open,
            b'}' => Token::Close,
            b'"' => self.scan_label(),
            _ => self.scan_word(),
        };
    }

    fn scan_label(&mut self) -> Token<'a> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        while let Some(&byte) = bytes.get(self.at) {
            self.at += 1;
            match byte {
                b'"' => return Token::Label(Label(&self.text[start..self.at - 1])),
                b'\\' if matches!(bytes.get(self.at), Some(b'"' | b'\\')) => self.at += 1,
                b'\n' => {
                    self.line_at += 1;
                    self.last_multiline_label = Some(self.line..=self.line_at);
                }
                _ => {}
            }
        }
        Token::OpenQuote
    }

    fn scan_word(&mut self) -> Token<'a> {
        let (bytes, start) = (self.text.as_bytes(), self.at - 1);
        let ends = |&byte: &u8| is_blank(byte) || matches!(byte, b'{' | b'}' | b'"');
        let rest = &bytes[self.at..];
        self.at += rest.iter().position(ends).unwrap_or(rest.len());
        if let [b'0'..=b'9', b',', b'0'..=b'9', ..] = bytes[self.at - 1..] {
            self.last_comma_in_digits = Some(self.line);
        }
        Token::Word(&self.text[start..self.at])
    }

    /// Passes over `token` if it is the current one.
    pub fn accept(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &'static str) -> Result<(), Refusal> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// A label of any length, if one is next.
    pub fn label(&mut self) -> Option<Label<'a>> {
        let Token::Label(label) = self.token else {
            return None;
        };
        self.advance();
        Some(label)
    }

    /// A label cut to [`LONGEST_NAME`], if one is next.
    pub fn name(&mut self) -> Option<Label<'a>> {
        let line = self.line;
        let Label(text) = self.label()?;
        if text.len() <= LONGEST_NAME {
            return Some(Label(text));
        }
        self.first_long_name.get_or_insert(line);
        (0..=LONGEST_NAME)
            .rev()
            .find_map(|end| text.get(..end).map(Label))
    }

    /// The names in a pair of braces. Those past `limit` are counted but not kept.
    pub fn names(&mut self, limit: usize) -> Result<(Vec<Label<'a>>, usize), Refusal> {
        self.expect(Token::Open, "`{` and a list of names")?;
        let mut all = std::iter::from_fn(|| self.name()).fuse();
        let names: Vec<_> = all.by_ref().take(limit).collect();
        let count = names.len() + all.count();
        self.expect(Token::Close, "a name in quotes or `}`")?;
        Ok((names, count))
    }

    pub fn integer(&mut self, expected: &'static str) -> Result<u64, Refusal> {
        let Token::Word(word) = self.token else {
            return Err(self.unexpected(expected));
        };
        let integer = icfr_text::whole(word).ok_or_else(|| self.unexpected(expected))?;
        self.advance();
        Ok(integer)
    }

    /// A number, of which `sources` keeps what its float does not say.
    pub fn number(
        &mut self,
        expected: &'static str,
        sources: &mut Sources,
    ) -> Result<Given, Refusal> {
        let Token::Word(word) = self.token else {
            return Err(self.unexpected(expected));
        };
        let (float, written) = number::read(word).map_err(|error| match error {
            NotANumber::Spelling => self.unexpected(expected),
            NotANumber::ZeroDenominator => {
                let found = self.token.to_string();
                Refusal::at(self.line, Cause::ZeroDenominator { found })
            }
        })?;
        let source = match written {
            Written::AsFloat => Source::Double,
            Written::Exactly(number) => sources.fraction(number),
            Written::TooFinely => {
                self.first_fine_number.get_or_insert(self.line);
                Source::Double
            }
        };
        self.advance();
        Ok(Given { float, source })
    }

    /// A payoff of `player`, checked here so that a refusal has its line.
    pub fn payoff(
        &mut self,
        player: usize,
        expected: &'static str,
        sources: &mut Sources,
    ) -> Result<Given, Refusal> {
        let (line, player) = (self.line, player + 1);
        let given = self.number(expected, sources)?;
        let payoff = given.float;
        if payoff.abs() > Limits::PAYOFF {
            return Err(Refusal::at(line, Fault::Payoff { player, payoff }));
        }
        Ok(given)
    }

    /// Appends a payoff for each player to `table`, and passes over the closing brace.
    pub fn payoffs(
        &mut self,
        players: usize,
        table: &mut Numbers,
        sources: &mut Sources,
    ) -> Result<(), Refusal> {
        let (line, mut payoffs) = (self.line, 0);
        while !self.accept(Token::Close) {
            let payoff = self.payoff(payoffs, "a payoff or `}`", sources)?;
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

    /// Refuses the current token.
    pub fn unexpected(&self, expected: &'static str) -> Refusal {
        if self.token == Token::OpenQuote {
            return Refusal::at(self.line, Cause::OpenQuote);
        }
        let found = self.token.to_string();
        Refusal::at(self.line, Cause::Expected { expected, found })
    }

    /// A slip that would explain `refusal`: each of these derails the reader a little further on.
    pub fn guess_slip(&self, refusal: &Refusal) -> Option<String> {
        let line = refusal.line?;
        let comma_here = self.last_comma_in_digits.is_some_and(|comma| comma >= line);
        let comma = match *refusal.cause {
            Cause::Game(Fault::PayoffCount { payoffs, players }) => payoffs > players && comma_here,
            Cause::TableSize { found, needed, .. } => {
                found > needed && self.last_comma_in_digits.is_some()
            }
            Cause::Expected { .. } | Cause::Undescribed { .. } | Cause::Conflict { .. } => {
                let label = self.last_multiline_label.as_ref();
                if let Some(lines) = label.filter(|lines| lines.contains(&line)) {
                    return Some(format!("is a quote missing on line {}?", lines.start()));
                }
                comma_here && matches!(*refusal.cause, Cause::Expected { .. })
            }
            _ => false,
        };
        comma.then(|| "a decimal comma? Write 2.5, not 2,5".to_owned())
    }

    /// What the user should know about the names and numbers read so far, each with its first line.
    pub fn notes(&self) -> impl Iterator<Item = (u64, String)> {
        let names = format!("labels are cut to their first {LONGEST_NAME} bytes");
        let numbers = format!(
            "numbers of more than {MOST_DIGITS} digits, or too small for a 64-bit float, are rounded to one"
        );
        [
            (self.first_long_name, names),
            (self.first_fine_number, numbers),
        ]
        .into_iter()
        .filter_map(|(line, note)| Some((line?, note)))
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | b',')
}
