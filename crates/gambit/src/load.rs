//! Takes a file or a text to the reader of its format, and words what comes back.

use std::borrow::Cow;
use std::path::Path;

use icfr_control::Control;
use icfr_game::{Builder, Bytes, Fault, Game, Limits, check};
use icfr_text::{Quoting, TextFault, printable};

use crate::error::Refusal;
use crate::lexer::{Lexer, Token};
use crate::reader::{GAMBIT_GAME, Note, READING, Reader};
use crate::{Cause, GambitError, efg, gbt, nfg, other_formats};

/// The largest file that [`read`] takes.
pub const MAX_FILE_BYTES: u64 = 2_000_000_000;
/// How much of a file is searched for the header of a table, before the rest is read.
const HEADER_BYTES: u64 = 1 << 18;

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
    read_with(path, &limits.control())
}

/// [`read`], within the time and the memory budget of `control`.
pub fn read_with(path: &Path, control: &Control) -> Result<Loaded, GambitError> {
    let name = path.to_string_lossy();
    let text = read_text(path, control).map_err(|refusal| refusal.of(&name, None))?;
    let tree = read_game(&text, &name, control)?;
    drop(text);
    finish(tree, &name)
}

/// Reads the text of an `.efg`, `.nfg` or `.gbt` file, which messages call `source_name`.
pub fn parse(text: &str, source_name: &str, limits: Limits) -> Result<Loaded, GambitError> {
    parse_with(text, source_name, &limits.control())
}

/// [`parse`], within the time and the memory budget of `control`.
pub fn parse_with(text: &str, source_name: &str, control: &Control) -> Result<Loaded, GambitError> {
    finish(read_game(text, source_name, control)?, source_name)
}

/// A whole tree that is yet to be compiled, and the notes on it.
type ReadTree = (Builder, Vec<Note>);

fn finish((builder, notes): ReadTree, name: &str) -> Result<Loaded, GambitError> {
    let game = (builder.finish()).map_err(|error| Refusal::from(error).of(name, None))?;
    let place = |(line, note)| format!("{}:{line}: {note}", printable(name));
    let notes = notes.into_iter().map(place).collect();
    Ok(Loaded { game, notes })
}

fn read_text(path: &Path, control: &Control) -> Result<String, Refusal> {
    let length = path.metadata().map_or(0, |metadata| metadata.len());
    if length > HEADER_BYTES.min(control.spare())
        && let Some(start) = icfr_text::read_start(path, HEADER_BYTES)
        && let Err(refusal) = check_start(&start, length, control)
        && refusal.is_for_limit()
    {
        return Err(refusal);
    }
    let text = icfr_text::read_with(path, MAX_FILE_BYTES.min(control.spare()), control);
    control.check()?;
    let cause = match text.map_err(|error| error.fault) {
        Ok(text) => return Ok(text),
        Err(TextFault::TooLarge { limit }) if length.max(limit + 1) > MAX_FILE_BYTES => {
            let limit = MAX_FILE_BYTES;
            TextFault::TooLarge { limit }.into()
        }
        // The limit is a half of what is spare if decoding takes a copy.
        Err(fault @ TextFault::TooLarge { limit }) => {
            let needed = length.max(limit + 1) * (1 + u64::from(limit < control.spare()));
            check::memory(control, READING, needed).map_or_else(Cause::from, |()| fault.into())
        }
        Err(fault @ (TextFault::Binary | TextFault::Utf32 | TextFault::Malformed { .. })) => {
            other_formats::recognise(&path.to_string_lossy(), None).unwrap_or(fault.into())
        }
        Err(fault) => fault.into(),
    };
    Err(Refusal::whole(cause))
}

/// Refuses a table that is too large from the `start` of its file of `length` bytes.
fn check_start(start: &str, length: u64, control: &Control) -> Result<(), Refusal> {
    let (text, line) = gbt::game_text(start, control)?;
    icfr_text::unpasted(&text, Quoting::Double, |text| {
        let mut lexer = Lexer::new(text, line);
        let mut reader = Reader::start(&mut lexer, control)?;
        if !reader.is_tree {
            nfg::read_shape(&mut reader, length)?;
        }
        Ok(())
    })
}

fn read_game(file: &str, name: &str, control: &Control) -> Result<ReadTree, GambitError> {
    let refuse = |refusal: Refusal, guess| {
        let is_foreign = match *refusal.cause {
            Cause::Expected { expected, .. } => expected == GAMBIT_GAME,
            ref cause => matches!(cause, Cause::NoGameInXml),
        };
        let known = is_foreign.then(|| other_formats::recognise(name, Some(file)));
        (known.flatten().map_or(refusal, Refusal::whole)).of(name, guess)
    };
    let (text, line) = gbt::game_text(file, control).map_err(|it| refuse(it, None))?;
    let is_copy = matches!(text, Cow::Owned(_));
    let mut text_bytes = (file.len() + usize::from(is_copy) * text.len()) as u64;
    // Undoing a paste tries two readings of the quotes, in a copy each.
    if icfr_text::has_pasted(&text) {
        text_bytes += 2 * text.len() as u64;
        let fits = check::memory(control, READING, text_bytes);
        fits.map_err(|fault| refuse(Refusal::whole(fault), None))?;
    }
    icfr_text::unpasted(&text, Quoting::Double, |text| {
        let mut lexer = Lexer::new(text, line);
        let mut refusal = match read_tokens(&mut lexer, text_bytes, control) {
            Ok(tree) => return Ok(Ok(tree)),
            Err(refusal) => refusal,
        };
        let guess = (lexer.guess_slip(&refusal)).or(whole_need(&refusal, &lexer, text_bytes));
        // A limit passed on the way has no place in the tree, but the reader had got somewhere.
        let reached = (lexer.token() != Token::End).then(|| lexer.line());
        refusal.line = refusal.line.or(reached);
        let (is_final, error) = (refusal.is_for_limit(), refuse(refusal, guess));
        if is_final { Ok(Err(error)) } else { Err(error) }
    })?
}

/// A tree does not state its size, but the part read so far suggests it.
fn whole_need(refusal: &Refusal, lexer: &Lexer, text_bytes: u64) -> Option<String> {
    let Cause::Game(Fault::Memory { what, needed, .. }) = *refusal.cause else {
        return None;
    };
    (what != nfg::WHOLE_TABLE && lexer.token() != Token::End).then(|| {
        let rest = needed.saturating_sub(text_bytes) as f64 / lexer.share_read();
        let whole = Bytes(text_bytes.saturating_add(rest as u64));
        format!("at this rate the whole file needs about {whole}")
    })
}

fn read_tokens(lexer: &mut Lexer, text_bytes: u64, control: &Control) -> Result<ReadTree, Refusal> {
    let (mut reader, mut notes) = (Reader::start(lexer, control)?, [None, None]);
    if reader.is_tree {
        reader.reserve::<u8>(text_bytes as usize)?;
        notes = efg::read_tree(&mut reader)?;
    } else {
        nfg::read_table(&mut reader, text_bytes)?;
    }
    let notes = notes.into_iter().chain(reader.notes()).flatten().collect();
    Ok((reader.builder, notes))
}
