//! The caller stops a long read by making its source fail. Parquet and ZIP are read after that
//! source has ended, so they go on asking it.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use crate::{Error, Result};

#[derive(Clone)]
pub(super) struct Caller<'a> {
    source: Rc<dyn SharedRead + 'a>,
}

trait SharedRead {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;
}

impl<R: Read> SharedRead for RefCell<R> {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.borrow_mut().read(buffer)
    }
}

impl<'a> Caller<'a> {
    pub(super) fn new(source: impl Read + 'a) -> Self {
        Self {
            source: Rc::new(RefCell::new(source)),
        }
    }

    /// Fails if the source now does. It must have been read to its end.
    pub(super) fn check(&self) -> Result<()> {
        match self.source.read(&mut [0]) {
            Err(cause) if cause.kind() != io::ErrorKind::Interrupted => Err(Error::io(&cause)),
            _ => Ok(()),
        }
    }

    /// `content`, with a check before every read.
    pub(super) fn heeded_by<R: Read>(&self, content: R) -> impl Read + use<'a, R> {
        Heeding {
            caller: self.clone(),
            content,
        }
    }
}

impl Read for Caller<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer)
    }
}

struct Heeding<'a, R> {
    caller: Caller<'a>,
    content: R,
}

impl<R: Read> Read for Heeding<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.caller.check().map_err(io::Error::other)?;
        self.content.read(buffer)
    }
}
