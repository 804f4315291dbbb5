//! Reads a file's header, and hands the rest to the reader of its format.

use std::ops::ControlFlow;
use std::path::Path;

use icfr_control::Control;
use icfr_game::{Builder, Bytes, Fault, Game, Limits, Watcher};
use icfr_text::{Quoting, TextFault, printable};

use crate::budget::{self, Budget, too_large};
use crate::error::Refusal;
use crate::lexer::{Lexer, Token};
use crate::watch::Watch;
use crate::{Cause, GambitError, efg, foreign, gbt, nfg};

/// The largest file that [`read`] takes.
pub const MAX_FILE_BYTES: u64 = 2_000_000_000;
/// How much of a file is searched for the header of a table, before the rest is read.
const HEADER_BYTES: u64 = 1 << 18;
const GAMBIT_GAME: &str = "a Gambit game, which starts with `EFG 2 R` or `NFG 1 R`";

/// A game from a file.
#[derive(Debug)]
pub struct Loaded {
    /// The game.
    pub game: Game,
    /// What was adjusted in reading it, for the user to see. Each starts with `file:line:`.
    pub notes: Vec<String>,
}

/// Reads an `.efg`, `.nfg` or `.gbt` file as [`icfr_text::read`] decodes it. The file's header tells
/// its format, and its extension does not matter.
pub fn read(path: &Path, limits: Limits) -> Result<Loaded, GambitError> {
    read_watched(path, limits, &mut |_| ControlFlow::Continue(()))
}

/// [`read`], within the time and the memory budget of `control`.
pub fn read_with(path: &Path, control: &Control) -> Result<Loaded, GambitError> {
    read_watched(
        path,
        Limits::with_memory(control.spare()),
        &mut icfr_game::watcher(control),
    )
}

/// [`parse`], within the time and the memory budget of `control`.
pub fn parse_with(text: &str, source_name: &str, control: &Control) -> Result<Loaded, GambitError> {
    parse_watched(
        text,
        source_name,
        Limits::with_memory(control.spare()),
        &mut icfr_game::watcher(control),
    )
}

/// [`read`], with a `watcher` that sees its progress and may stop it.
pub fn read_watched(path: &Path, limits: Limits, watcher: Watcher) -> Result<Loaded, GambitError> {
    let source_name = path.to_string_lossy();
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    if length > HEADER_BYTES.min(limits.memory)
        && let Some(start) = icfr_text::read_start(path, HEADER_BYTES)
        && let Err(refusal) = check_start(&start, length, limits)
        && refusal.is_for_size()
    {
        return Err(refusal.of(&source_name, None));
    }
    let text = icfr_text::read(path, MAX_FILE_BYTES.min(limits.memory)).map_err(|error| {
        let cause = Box::new(match error.fault {
            TextFault::TooLarge { .. } if length > MAX_FILE_BYTES => TextFault::TooLarge {
                limit: MAX_FILE_BYTES,
            }
            .into(),
            TextFault::TooLarge { limit } if limit < MAX_FILE_BYTES => {
                too_large(length.max(limit + 1), limit).into()
            }
            fault @ (TextFault::Binary | TextFault::Utf32 | TextFault::Malformed { .. }) => {
                foreign::recognise(&source_name, None).unwrap_or(fault.into())
            }
            fault => fault.into(),
        });
        Refusal { line: None, cause }.of(&source_name, None)
    })?;
    parse_watched(&text, &source_name, limits, watcher)
}

/// Refuses a table that is too large from the `start` of its file of `length` bytes.
fn check_start(start: &str, length: u64, limits: Limits) -> Result<(), Refusal> {
    let (text, line) = gbt::game_text(start)?;
    icfr_text::unpasted(&text, Quoting::Double, |text| {
        let mut lexer = Lexer::new(text, line);
        let header = Header::read(&mut lexer)?;
        if !header.is_tree {
            nfg::read_shape(
                &mut lexer,
                header.players.len(),
                &Budget::new(length, limits),
            )?;
        }
        Ok(())
    })
}

/// Reads the text of an `.efg`, `.nfg` or `.gbt` file, which messages call `source_name`.
pub fn parse(text: &str, source_name: &str, limits: Limits) -> Result<Loaded, GambitError> {
    parse_watched(
        text,
        source_name,
        limits,
        &mut |_| ControlFlow::Continue(()),
    )
}

/// [`parse`], with a `watcher` that sees its progress and may stop it.
pub fn parse_watched(
    text: &str,
    source_name: &str,
    limits: Limits,
    watcher: Watcher,
) -> Result<Loaded, GambitError> {
    parse_gambit(text, source_name, limits, watcher).map_err(|error| {
        let is_other_format = matches!(
            *error.cause,
            Cause::NoGameInXml
                | Cause::Expected {
                    expected: GAMBIT_GAME,
                    ..
                }
        );
        let known = is_other_format.then(|| foreign::recognise(source_name, Some(text)));
        known.flatten().map_or(error, |cause| {
            let cause = Box::new(cause);
            Refusal { line: None, cause }.of(source_name, None)
        })
    })
}

fn parse_gambit(
    text: &str,
    source_name: &str,
    limits: Limits,
    watcher: Watcher,
) -> Result<Loaded, GambitError> {
    let (text, line) = gbt::game_text(text).map_err(|refusal| refusal.of(source_name, None))?;
    let mut watch = Watch::new(watcher);
    icfr_text::unpasted(&text, Quoting::Double, |text| {
        let mut lexer = Lexer::new(text, line);
        let budget = Budget::new(text.len() as u64, limits);
        let mut refusal = match read_game(&mut lexer, budget, limits, &mut watch) {
            Ok((game, notes)) => {
                let place = |(line, note)| format!("{}:{line}: {note}", printable(source_name));
                let notes = notes.into_iter().chain(lexer.notes()).map(place).collect();
                return Ok(Ok(Loaded { game, notes }));
            }
            Err(refusal) => refusal,
        };
        let guess = lexer
            .guess_slip(&refusal)
            .or_else(|| whole_need(&refusal, &lexer, text.len() as u64));
        // Another reading of the quotes would change neither of these.
        let is_final =
            refusal.is_for_size() || matches!(*refusal.cause, Cause::Game(Fault::Cancelled));
        // A limit passed on the way has no place in the tree, but the reader had got somewhere.
        let reached = (lexer.token() != Token::End).then(|| lexer.line());
        refusal.line = refusal.line.or(reached);
        let error = refusal.of(source_name, guess);
        if is_final { Ok(Err(error)) } else { Err(error) }
    })?
}

/// A tree does not state its size, but the part read so far suggests it.
fn whole_need(refusal: &Refusal, lexer: &Lexer, text_bytes: u64) -> Option<String> {
    let Cause::Game(Fault::Memory { what, needed, .. }) = *refusal.cause else {
        return None;
    };
    (what != nfg::WHOLE_TABLE && lexer.token() != Token::End).then(|| {
        // The reader's own need starts with the whole text.
        let fixed = if what == budget::READING {
            text_bytes
        } else {
            0
        };
        let whole =
            Bytes(fixed + (needed.saturating_sub(fixed) as f64 / lexer.share_read()) as u64);
        format!("at this rate the whole file needs about {whole}")
    })
}

fn read_game(
    lexer: &mut Lexer,
    budget: Budget,
    limits: Limits,
    watch: &mut Watch,
) -> Result<(Game, Vec<(u64, String)>), Refusal> {
    let header = Header::read(lexer)?;
    let players = header.players.len();
    let mut builder = Builder::new(&header.title, header.players, limits)?;
    let notes = if header.is_tree {
        efg::read_tree(lexer, &mut builder, players, budget, watch)?
    } else {
        nfg::read_table(lexer, &mut builder, players, budget, watch)?;
        Vec::new()
    };
    Ok((builder.finish()?, notes))
}

/// What both formats start with.
struct Header {
    is_tree: bool,
    title: String,
    players: Vec<String>,
}

impl Header {
    fn read(lexer: &mut Lexer) -> Result<Self, Refusal> {
        let is_tree = read_format(lexer)?;
        let Some(title) = lexer.label() else {
            return Err(lexer.unexpected("the game's title in quotes"));
        };
        let line = lexer.line();
        let (names, players) = lexer.names(Limits::PLAYERS)?;
        if !(1..=Limits::PLAYERS).contains(&players) {
            return Err(Refusal::at(line, Fault::PlayerCount { players }));
        }
        Ok(Self {
            is_tree,
            title: title.text().into_owned(),
            players: names.iter().map(|name| name.text().into_owned()).collect(),
        })
    }
}

/// Reads `EFG 2 R` or `NFG 1 R`, and says whether it was the first.
fn read_format(lexer: &mut Lexer) -> Result<bool, Refusal> {
    if lexer.token() == Token::End {
        return Err(Refusal::at(lexer.line(), Cause::Empty));
    }
    let is_tree = lexer.accept(Token::Word("EFG"));
    let (version, expected) = if is_tree {
        (2, "version 2 after `EFG`")
    } else {
        lexer.expect(Token::Word("NFG"), GAMBIT_GAME)?;
        (1, "version 1 after `NFG`")
    };
    if !matches!(lexer.token(), Token::Word(word) if icfr_text::whole(word) == Some(version)) {
        return Err(lexer.unexpected(expected));
    }
    lexer.advance();
    // Old files have `D` here, for numbers in floating point.
    if !lexer.accept(Token::Word("D")) {
        lexer.expect(Token::Word("R"), "`R` after the version")?;
    }
    Ok(is_tree)
}
