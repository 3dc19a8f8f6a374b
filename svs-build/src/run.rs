//! Running the program, and telling cargo.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use crate::{Build, BuildError};

/// The exit status for a formula that is not solved exactly.
const NOT_EXACT: i32 = 3;

impl Build {
    /// Writes the Rust module. A relative path is within cargo's `OUT_DIR`.
    pub fn write_rust(&self, file: impl AsRef<Path>) -> Result<(), BuildError> {
        let path = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join(file);
        let program = self.program.clone().unwrap_or_else(find_program);
        tell_cargo("rerun-if-changed", &self.net.to_string_lossy());
        tell_cargo("rerun-if-changed", &program.to_string_lossy());
        tell_cargo("rerun-if-env-changed", "SVS");

        let mut command = Command::new(&program);
        command
            .args(["monitor", "--emit=rust", "--output=-"])
            .args(&self.options)
            .args(&self.switches);
        command.arg(format!("--timeout={}", self.timeout.as_secs_f64()));
        let properties = beside(&path, "properties");
        if !self.properties.is_empty() {
            let written = fs::write(&properties, &self.properties);
            written.map_err(|error| BuildError::Write(properties.clone(), error))?;
            command.arg("--properties").arg(&properties);
        }
        let output = command.arg("--").arg(&self.net).stdin(Stdio::null()).output();
        let _ = fs::remove_file(&properties);
        let Output { status, stdout, stderr } =
            output.map_err(|error| BuildError::Program(program, error))?;

        // It prints the module only if that is to be used.
        let messages = String::from_utf8_lossy(&stderr);
        if stdout.is_empty() || !matches!(status.code(), Some(0 | NOT_EXACT)) {
            return Err(BuildError::Refused(status, messages.trim_end().to_owned()));
        }
        for line in messages.lines() {
            let warning = line.strip_prefix("warning: ").or(line.strip_prefix("note: "));
            warning.into_iter().for_each(|text| tell_cargo("warning", text));
        }
        let draft = beside(&path, "draft");
        fs::write(&draft, stdout).and_then(|()| fs::rename(&draft, &path)).map_err(|error| {
            let _ = fs::remove_file(&draft);
            BuildError::Write(path, error)
        })
    }
}

/// Its whole path if it is found, so that cargo can watch it.
fn find_program() -> PathBuf {
    let name =
        env::var_os("SVS").unwrap_or_else(|| format!("svs{}", env::consts::EXE_SUFFIX).into());
    let folders = env::var_os("PATH").filter(|_| Path::new(&name).components().count() == 1);
    let mut candidates = folders.iter().flat_map(env::split_paths).map(|folder| folder.join(&name));
    candidates.find(|candidate| candidate.is_file()).unwrap_or_else(|| PathBuf::from(&name))
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(format!(".{}.{ending}", std::process::id()));
    name.into()
}

/// Outside a build script it says nothing. No text can start a line of its own.
fn tell_cargo(key: &str, value: &str) {
    if env::var_os("OUT_DIR").is_some() {
        println!("cargo::{key}={}", value.replace(char::is_control, " "));
    }
}
