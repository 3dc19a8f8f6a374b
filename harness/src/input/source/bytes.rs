//! Reading a stream whole, within the limit on size.

use std::io::{self, Read};

use crate::input::error::{Error, ErrorKind, Result};
use crate::input::limits::FILE_BYTES;
use crate::input::room::Limit;

/// So much is read whatever the limits.
const CHUNK: usize = 1 << 20;

/// The first bytes of the binary formats that are not read, with what to do.
const UNREAD: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "a zip archive; unpack it first"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z archive; unpack it first"),
    (b"Rar!\x1a\x07", "a RAR archive; unpack it first"),
    (b"\xfd7zXZ\0", "packed by xz; unpack it with `xz -d`"),
    (b"BZh9", "packed by bzip2; unpack it with `bzip2 -d`"),
    (b"\x28\xb5\x2f\xfd", "packed by zstd; unpack it with `zstd -d`"),
    (b"%PDF-", "a PDF document; export the net from its editor as PNML"),
    (b"\x89PNG", "a PNG picture; export the net from its editor as PNML"),
];

/// A stream that fails once the time for reading is over.
pub struct Timed<R> {
    stream: R,
    unchecked: usize,
}

impl<R> Timed<R> {
    pub fn new(stream: R) -> Self {
        Self { stream, unchecked: 0 }
    }
}

impl<R: Read> Read for Timed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unchecked >= CHUNK {
            self.unchecked = 0;
            Limit::check(0).map_err(|late| io::Error::new(io::ErrorKind::TimedOut, late))?;
        }
        let most = buffer.len().min(CHUNK);
        self.stream.read(&mut buffer[..most]).inspect(|length| self.unchecked += length)
    }
}

/// A stream whose first bytes are known.
pub struct Peeked<'a> {
    head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Peeked<'a> {
    pub fn new(mut rest: Box<dyn Read + 'a>) -> Result<Self> {
        let mut head = Vec::with_capacity(512);
        rest.by_ref().take(512).read_to_end(&mut head).map_err(Error::io)?;
        Ok(Self { head, rest })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn reader(&mut self) -> impl Read {
        self.head.as_slice().chain(&mut self.rest)
    }

    /// `size` is what the stream claims to hold, or 0. Lack of memory is an error, not an abort.
    pub fn read_all(&mut self, size: u64) -> Result<Vec<u8>> {
        let too_large = || {
            let message = format!("the file is larger than the limit of {} GiB", FILE_BYTES >> 30);
            Error::new(ErrorKind::Limit, message)
        };
        let no_memory = || Error::new(ErrorKind::Limit, "the file is too large for the memory");
        if size > FILE_BYTES {
            return Err(too_large());
        }
        if let Some((_, what)) = UNREAD.iter().find(|(magic, _)| self.head.starts_with(magic)) {
            return Err(Error::invalid(format!("this is {what}")));
        }
        if self.head.windows(4).any(|bytes| bytes == [0; 4]) {
            return Err(Error::invalid("this is a binary file, not text"));
        }
        if size > CHUNK as u64 {
            Limit::check(size)?;
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(|_| no_memory())?;
        let mut reader = self.reader();
        match reader.by_ref().take(FILE_BYTES).read_to_end(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(no_memory()),
            Err(error) => Err(Error::io(error)),
            Ok(_) if reader.read(&mut [0]).map_err(Error::io)? > 0 => Err(too_large()),
            Ok(_) => Ok(bytes),
        }
    }
}
