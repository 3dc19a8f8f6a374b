//! Files that are either whole or untouched.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses, before any long work, a file that has no folder or that is one of the `inputs`.
pub fn check_destination<'a>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let target = resolve(path).with_context(|| format!("cannot write {}", path.display()))?;
    let is_input =
        inputs.into_iter().any(|input| resolve(input).is_ok_and(|input| input == target));
    ensure!(!is_input, "cannot write {}: this command reads it", path.display());
    ensure!(!target.is_dir(), "cannot write {}: it is a folder", path.display());
    Ok(())
}

/// The path without links. Only the folder need exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|missing| {
        let path = std::path::absolute(path)?;
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(missing)?;
        Ok(fs::canonicalize(folder)?.join(name))
    })
}

/// Replaces the file at `path` in one step, so that no reader and no crash sees half of it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A rename would put a plain file in the place of a pipe or a device.
        return fs::write(path, bytes);
    }
    // A symbolic link stays a link.
    let path = resolve(path)?;
    let create = |path: &Path| fs::File::create_new(path);
    let folder = path.parent().unwrap_or(&path);
    let mut file = tempfile::Builder::new().prefix(".svs").make_in(folder, create)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
