//! Reads a file's header, and hands the rest to the reader of its format.

use std::path::Path;

use icfr_game::{Builder, Fault, Game, Limits};
use icfr_text::{TextFault, printable};

use crate::budget::{Budget, too_large};
use crate::error::Refusal;
use crate::lexer::{Lexer, Token};
use crate::{Cause, GambitError, efg, nfg};

/// The largest file that [`read`] takes.
pub const MAX_FILE_BYTES: u64 = 2_000_000_000;

/// A game from a file.
#[derive(Debug)]
pub struct Loaded {
    /// The game.
    pub game: Game,
    /// What was adjusted in reading it, for the user to see. Each starts with `file:line:`.
    pub notes: Vec<String>,
}

/// Reads an `.efg` or `.nfg` file in any encoding that [`icfr_text::decode`] knows. The file's header
/// tells its format, and its extension does not matter.
pub fn read(path: &Path, limits: Limits) -> Result<Loaded, GambitError> {
    let source_name = path.to_string_lossy();
    let text = icfr_text::read(path, MAX_FILE_BYTES.min(limits.memory)).map_err(|error| {
        let cause = match error.fault {
            TextFault::TooLarge { limit } if limit < MAX_FILE_BYTES => {
                let length = path.metadata().map_or(0, |metadata| metadata.len());
                too_large(length.max(limit + 1), limit).into()
            }
            fault => fault.into(),
        };
        GambitError {
            source_name: source_name.to_string(),
            line: None,
            cause: Box::new(cause),
            guess: None,
        }
    })?;
    parse(&text, &source_name, limits)
}

/// Reads the text of an `.efg` or `.nfg` file, which messages call `source_name`.
pub fn parse(text: &str, source_name: &str, limits: Limits) -> Result<Loaded, GambitError> {
    let mut lexer = Lexer::new(text);
    match read_game(&mut lexer, Budget::new(text, limits), limits) {
        Ok((game, note)) => {
            let place = |(line, note)| format!("{}:{line}: {note}", printable(source_name));
            let notes = note.into_iter().chain(lexer.note()).map(place).collect();
            Ok(Loaded { game, notes })
        }
        Err(refusal) => {
            // A limit passed on the way has no place in the tree, but the reader had got somewhere.
            let reached = (lexer.token() != Token::End).then(|| lexer.line());
            Err(GambitError {
                source_name: source_name.to_owned(),
                guess: lexer.guess_slip(&refusal),
                line: refusal.line.or(reached),
                cause: refusal.cause,
            })
        }
    }
}

fn read_game(
    lexer: &mut Lexer,
    budget: Budget,
    limits: Limits,
) -> Result<(Game, Option<(u64, String)>), Refusal> {
    let extensive = read_format(lexer)?;
    let Some(title) = lexer.label() else {
        return Err(lexer.unexpected("the game's title in quotes"));
    };
    let line = lexer.line();
    let (names, players) = lexer.names(Limits::PLAYERS)?;
    if !(1..=Limits::PLAYERS).contains(&players) {
        return Err(Refusal::at(line, Fault::PlayerCount { players }));
    }
    let names = names.iter().map(|name| name.text().into_owned()).collect();
    let mut builder = Builder::new(&title.text(), names, limits)?;
    let note = if extensive {
        efg::read_tree(lexer, &mut builder, players, budget)?
    } else {
        nfg::read_table(lexer, &mut builder, players, budget)?;
        None
    };
    Ok((builder.finish()?, note))
}

/// Reads `EFG 2 R` or `NFG 1 R`, and says whether it was the first.
fn read_format(lexer: &mut Lexer) -> Result<bool, Refusal> {
    if lexer.token() == Token::End {
        return Err(Refusal::at(lexer.line(), Cause::Empty));
    }
    let extensive = lexer.accept(Token::Word("EFG"));
    if extensive {
        lexer.expect(Token::Word("2"), "version 2 after `EFG`")?;
    } else {
        let header = "a Gambit game, which starts with `EFG 2 R` or `NFG 1 R`";
        lexer.expect(Token::Word("NFG"), header)?;
        lexer.expect(Token::Word("1"), "version 1 after `NFG`")?;
    }
    // Old files have `D` here, for numbers in floating point.
    if !lexer.accept(Token::Word("D")) {
        lexer.expect(Token::Word("R"), "`R` after the version")?;
    }
    Ok(extensive)
}
