//! The library's errors as Python's ordinary exceptions, with the command line's messages.

use std::any::Any;
use std::fmt::Display;
use std::io::{self, ErrorKind};

use icfr::seed::SeedError;
use icfr::{PlayError, ReportError, SweepError};
use icfr_gambit::Cause;
use icfr_play::PlayFault;
use icfr_report::ReportFault;
use icfr_text::TextFault;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// The same, for errors that do not name their `game`.
pub fn about<E: Display>(game: &str) -> impl Fn(E) -> PyErr {
    move |error| invalid(format!("{game}: {error}"))
}

/// The library's advice, with Python's keywords for its flags.
pub fn in_keywords(text: &str) -> String {
    (text.replace("--time-limit", "time_limit"))
        .replace("--max-memory", "max_memory")
        .replace("--max-gap", "max_gap")
        .replace("--save-play", "save_play=True")
        .replace("--free-utilities", "free_utilities=True")
}

/// The `OSError` of this kind, or without one, a `ValueError`.
fn raise(kind: Option<ErrorKind>, error: impl Display) -> PyErr {
    match kind {
        Some(kind) => io::Error::new(kind, error.to_string()).into(),
        None => invalid(error),
    }
}

fn kind_of(fault: &TextFault) -> Option<ErrorKind> {
    match fault {
        TextFault::Missing => Some(ErrorKind::NotFound),
        TextFault::Directory => Some(ErrorKind::IsADirectory),
        TextFault::Io(error) => Some(error.kind()),
        _ => None,
    }
}

pub fn sweep(error: SweepError) -> PyErr {
    let kind = match &error {
        SweepError::Audit { .. } => return PyRuntimeError::new_err(error.to_string()),
        SweepError::Text(text) => kind_of(&text.fault),
        SweepError::Gambit(gambit) => match &*gambit.cause {
            Cause::Text(fault) => kind_of(fault),
            _ => None,
        },
        SweepError::File { cause, .. } if cause == "no such folder" => Some(ErrorKind::NotFound),
        SweepError::Occupied(_) | SweepError::Foreign(_) => Some(ErrorKind::AlreadyExists),
        SweepError::Merge(cause) if cause.contains("already holds results") => {
            Some(ErrorKind::AlreadyExists)
        }
        SweepError::Write { source, .. } => Some(source.kind()),
        SweepError::Locked(_) | SweepError::Threads(_) => Some(ErrorKind::Other),
        _ => None,
    };
    raise(kind, error)
}

pub fn play(error: PlayError) -> PyErr {
    let kind = match &*error.fault {
        PlayFault::Text(fault) => kind_of(fault),
        _ => None,
    };
    raise(kind, error)
}

pub fn seed(error: SeedError) -> PyErr {
    match error {
        SeedError::Folder(error) => sweep(error),
        SeedError::Play(error) => play(error),
        _ => invalid(in_keywords(&error.to_string())),
    }
}

pub fn report(error: ReportError) -> PyErr {
    let kind = match &error.fault {
        ReportFault::Text(fault) => kind_of(fault),
        ReportFault::Write(source) => Some(source.kind()),
        _ => None,
    };
    raise(kind, error)
}

/// `PanicException` would slip past `except Exception`, so a panic becomes a `RuntimeError`.
pub fn panic(payload: Box<dyn Any + Send>) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let cause = text.or(payload.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("a bug in icfr: {}", cause.unwrap_or("no message")))
}
