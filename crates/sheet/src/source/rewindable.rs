//! Bytes that can be read again, even where they come from a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use tempfile::SpooledTempFile;

/// A pipe's bytes beyond these go to a temporary file.
const IN_MEMORY: usize = 8 << 20;

trait Store: Read + Write + Seek {}

impl<T: Read + Write + Seek> Store for T {}

pub struct RewindableInput {
    kept: Box<dyn Store>,
    /// The bytes that are still to come. They are read only on demand, so that an endless row is refused at once.
    fresh: Option<Box<dyn Read>>,
}

impl RewindableInput {
    pub fn open(path: &str) -> io::Result<Self> {
        if path == "-" {
            return Ok(Self::of(io::stdin()));
        }
        let file = File::open(path)?;
        Ok(if file.metadata()?.is_file() { Self { kept: Box::new(file), fresh: None } } else { Self::of(file) })
    }

    pub fn of(stream: impl Read + 'static) -> Self {
        Self { fresh: Some(Box::new(stream)), ..Self::empty() }
    }

    /// Returns a store that is written to before it is read.
    pub fn empty() -> Self {
        Self { kept: Box::new(SpooledTempFile::new(IN_MEMORY)), fresh: None }
    }
}

impl Read for RewindableInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let replayed = self.kept.read(buffer)?;
        let Some(fresh) = self.fresh.as_mut().filter(|_| replayed == 0 && !buffer.is_empty()) else {
            return Ok(replayed);
        };
        let read = fresh.read(buffer)?;
        self.kept.write_all(&buffer[..read])?;
        if read == 0 {
            self.fresh = None;
        }
        Ok(read)
    }
}

impl Write for RewindableInput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.kept.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.kept.flush()
    }
}

/// Seeking works only within what has been read.
impl Seek for RewindableInput {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.kept.seek(to)
    }
}
