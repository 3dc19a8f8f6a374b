//! The text of a file, which may lie in a contest folder or archive.

mod archive;
mod bytes;
mod encoding;
mod gzip;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::limits::FILE_BYTES;
use super::room::Limit;
use bytes::{Peeked, Timed};
use gzip::Gunzip;

/// Decoded text whose lines end in `\n`.
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    /// The file at `path`; or, if that is a folder or an archive, its file `member`.
    pub fn open(path: &Path, member: Option<&str>) -> Result<Self> {
        let mut path = path.to_owned();
        if let Some(member) = member.filter(|_| path.is_dir()) {
            path.push(member);
        }
        match read(&mut path, member).and_then(encoding::decode) {
            Ok(text) => Ok(Self { path, text }),
            Err(error) => Err(error.in_file(&path)),
        }
    }

    /// The folder or the archive that holds the file.
    pub fn home(&self) -> &Path {
        self.path.parent().filter(|home| !home.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Runs a reader, and gives its error this file's name and line.
    pub fn parse<T>(&self, reader: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let read = Limit::beside(self.text.len()).on(|| reader(&self.text));
        read.map_err(|error| error.in_text(&self.text).in_file(&self.path))
    }
}

/// Extends `path` by the member, if that is what it reads.
fn read(path: &mut PathBuf, member: Option<&str>) -> Result<Vec<u8>> {
    let file = File::open(&path).map_err(Error::io)?;
    let metadata = file.metadata().map_err(Error::io)?;
    let mut file = BufReader::new(file);
    let is_gzip = file.fill_buf().map_err(Error::io)?.starts_with(&[0x1f, 0x8b]);
    let stream: Box<dyn Read> = if is_gzip { Box::new(Gunzip::new(file)) } else { Box::new(file) };
    let mut content = Peeked::new(Box::new(Timed::new(stream)))?;
    if !archive::is_tar(content.head()) {
        let measured = (is_gzip && metadata.is_file()).then(|| unpacked_size(path));
        return content.read_all(measured.unwrap_or(Ok(metadata.len())).map_err(Error::io)?);
    }
    let member = member.ok_or_else(|| Error::invalid("this is an archive; name one file"))?;
    let bytes = archive::extract(content.reader(), member)?;
    path.push(member);
    Ok(bytes)
}

/// Gzip does not state a size above 4 GiB. Counting it, up to just past the limit, takes no memory.
fn unpacked_size(path: &Path) -> io::Result<u64> {
    let content = Timed::new(Gunzip::new(BufReader::new(File::open(path)?)));
    io::copy(&mut content.take(FILE_BYTES + 1), &mut io::sink())
}
