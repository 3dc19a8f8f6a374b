//! A stream of bytes as UTF-8 with plain line ends, a piece at a time.

use std::io::{self, BufRead, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The most bytes of one line or row. It keeps the memory constant, whatever the stream holds.
const MOST_BYTES: usize = 1 << 20;
const PIECE: usize = 8 << 10;

/// It reads UTF-8, UTF-16 and what XML declares, and ends each line with `\n`, the last one too.
///
/// Other bytes become U+FFFD. In a transition's name that is an error later, and in another column
/// it does no harm.
pub struct Text {
    source: Box<dyn Read>,
    /// `None` before the first piece.
    decoder: Option<Decoder>,
    is_at_end: bool,
    is_overrun: bool,
    piece: Vec<u8>,
    position: usize,
    /// The last byte that was decoded.
    last: u8,
    /// The bytes that were taken since [`Self::start_row`].
    row_bytes: usize,
    most_bytes: usize,
    /// The line ends that were taken.
    lines: u64,
}

impl Text {
    pub fn new(source: Box<dyn Read>) -> Self {
        let piece = Vec::new();
        Self {
            source,
            decoder: None,
            is_at_end: false,
            is_overrun: false,
            piece,
            position: 0,
            last: b'\n',
            row_bytes: 0,
            most_bytes: MOST_BYTES,
            lines: 0,
        }
    }

    pub fn start_row(&mut self) {
        self.row_bytes = 0;
    }

    /// For a file that is held in memory anyway.
    pub fn allow_long_rows(&mut self) {
        self.most_bytes = 1 << 30;
    }

    /// The number of the line that is read next.
    pub fn line(&self) -> u64 {
        self.lines + 1
    }

    /// Whether a reader has asked for more than there is. As each line has its end, a row that does
    /// so has an open quote.
    pub fn is_overrun(&self) -> bool {
        self.is_overrun
    }

    /// Makes `text`, which was just read, the next to be read.
    pub fn put_back(&mut self, text: &str) {
        self.lines -= line_ends(text.as_bytes());
        self.is_overrun = false;
        self.piece.splice(..self.position, text.bytes());
        self.position = 0;
    }

    /// It takes what the source has now, so a live pipe is followed without delay.
    fn decode_piece(&mut self) -> io::Result<()> {
        let mut raw = [0; PIECE];
        let length = self.source.read(&mut raw)?;
        self.is_at_end = length == 0;
        // A byte-order mark overrules this guess.
        let decoder = self.decoder.get_or_insert_with(|| match raw[..length] {
            [1..=255, 0, ..] => UTF_16LE.new_decoder(),
            [0, 1..=255, 0, ..] => UTF_16BE.new_decoder(),
            _ => declared_encoding(&raw[..length]).unwrap_or(UTF_8).new_decoder(),
        });
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(length).unwrap_or(0));
        // With that much room, it takes all of the input.
        let _ = decoder.decode_to_string(&raw[..length], &mut text, self.is_at_end);
        if self.is_at_end && (self.last != b'\n' || !text.is_empty()) {
            text.push('\n');
        }
        self.piece.clear();
        self.position = 0;
        if self.last != b'\r' && !text.contains('\r') {
            self.piece.extend_from_slice(text.as_bytes());
            self.last = text.bytes().next_back().unwrap_or(self.last);
            return Ok(());
        }
        for byte in text.bytes() {
            match (std::mem::replace(&mut self.last, byte), byte) {
                (b'\r', b'\n') => {}
                (_, b'\r') => self.piece.push(b'\n'),
                _ => self.piece.push(byte),
            }
        }
        Ok(())
    }
}

fn line_ends(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start.strip_prefix(b"<?xml")?);
    let label = start.split_once("?>")?.0.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is in no UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.row_bytes > self.most_bytes {
            let cause = "a line is longer than 1 MB, or a quote is never closed";
            return Err(io::Error::new(ErrorKind::InvalidData, cause));
        }
        while self.position == self.piece.len() && !self.is_at_end {
            match self.decode_piece() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => outcome?,
            }
        }
        self.is_overrun = self.position == self.piece.len();
        Ok(&self.piece[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.lines += line_ends(&self.piece[self.position..][..amount]);
        self.position += amount;
        self.row_bytes += amount;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(buffer)?;
        self.consume(amount);
        Ok(amount)
    }
}
