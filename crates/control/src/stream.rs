//! Files that stop with a control, so that whatever reads or writes them does too.

use std::io::{self, Read, Write};

use crate::{Control, Halt};

/// One read takes no more bytes than this, and so not long.
const MOST_READ: usize = 4 << 20;

/// A reader or writer that fails with a [`Halt`] once its control has halted.
#[derive(Debug)]
pub struct Checked<'a, T> {
    control: &'a Control,
    stream: T,
}

impl Control {
    /// `stream`, with a [check](Self::check) before each read or write. A buffer belongs outside it.
    #[doc(hidden)]
    pub fn checked<T>(&self, stream: T) -> Checked<'_, T> {
        Checked {
            control: self,
            stream,
        }
    }
}

impl Halt {
    /// The halt behind `error`, if it came from a [`Checked`] stream.
    pub fn behind(error: &io::Error) -> Option<Self> {
        error.get_ref()?.downcast_ref().copied()
    }
}

impl From<Halt> for io::Error {
    fn from(halt: Halt) -> Self {
        Self::other(halt)
    }
}

impl<T: Read> Read for Checked<'_, T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.control.check()?;
        let length = buffer.len().min(MOST_READ);
        self.stream.read(&mut buffer[..length])
    }
}

impl<T: Write> Write for Checked<'_, T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.control.check()?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
