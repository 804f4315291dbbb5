//! Splits a file into braces, quoted labels and words. Commas count as white space.

use std::borrow::Cow;
use std::fmt;
use std::ops::RangeInclusive;

use icfr_control::Control;
use icfr_game::Fault;

use crate::error::{Cause, Refusal};

/// Bytes kept of a name. A name is looked up at each node that refers to it, so without a bound the
/// time to read a file would not be linear.
pub(crate) const LONGEST_NAME: usize = 1_000;
/// Characters that a message shows of a word or label.
const SHOWN: usize = 40;

/// The text between two quotes, with its escapes.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Quoted<'a>(&'a str);

impl<'a> Quoted<'a> {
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

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", excerpt(&self.text()))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Token<'a> {
    Open,
    Close,
    Label(Quoted<'a>),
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
    pub at: usize,
    line_at: u64,
    token: Token<'a>,
    line: u64,
    pub first_long_name: Option<u64>,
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
                b'"' => return Token::Label(Quoted(&self.text[start..self.at - 1])),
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
    pub fn label(&mut self) -> Option<Quoted<'a>> {
        let Token::Label(label) = self.token else {
            return None;
        };
        self.advance();
        Some(label)
    }

    /// A label cut to [`LONGEST_NAME`], if one is next.
    pub fn name(&mut self) -> Option<Quoted<'a>> {
        let line = self.line;
        let Quoted(text) = self.label()?;
        if text.len() <= LONGEST_NAME {
            return Some(Quoted(text));
        }
        self.first_long_name.get_or_insert(line);
        (0..=LONGEST_NAME)
            .rev()
            .find_map(|end| text.get(..end).map(Quoted))
    }

    /// The names in a pair of braces. Those past `limit` are counted but not kept.
    pub fn names(
        &mut self,
        limit: usize,
        control: &Control,
    ) -> Result<(Vec<Quoted<'a>>, usize), Refusal> {
        self.expect(Token::Open, "`{` and a list of names")?;
        let (mut names, mut count) = (Vec::new(), 0);
        while let Some(name) = self.name() {
            control.check()?;
            names.extend((count < limit).then_some(name));
            count += 1;
        }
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

    /// Refuses the file at the current token.
    pub fn refuse(&self, cause: impl Into<Cause>) -> Refusal {
        Refusal::at(self.line, cause)
    }

    /// Refuses the current token.
    pub fn unexpected(&self, expected: &'static str) -> Refusal {
        if self.token == Token::OpenQuote {
            return self.refuse(Cause::OpenQuote);
        }
        let found = self.token.to_string();
        self.refuse(Cause::Expected { expected, found })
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
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | b',')
}
