//! Running the command, and small contest instances to run it on.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// The command, in `fixtures/`. The words of `flags` come first, then `more` as they are.
pub fn svs(flags: &str, more: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_svs"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures"));
    command.args(flags.split_whitespace()).args(more);
    command
}

pub fn run(flags: &str, more: &[&str]) -> Run {
    Run::of(&mut svs(flags, more))
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in\n{}", self.err);
        self
    }

    #[track_caller]
    pub fn refuses(self, cause: &str) {
        assert_eq!(self.exits(2).warns(cause).out, "");
    }

    /// One field of each JSON line.
    pub fn column(&self, field: &str) -> Value {
        let line = |line| serde_json::from_str::<Value>(line).unwrap()[field].take();
        self.out.lines().map(line).collect()
    }
}

pub fn write(path: PathBuf, text: &str) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    path
}

/// Six tokens in `p`, and `t` takes two of them and gives one to `q`.
pub const HALVING: &str = "pl p (6)\ntr t p*2 -> q";

/// `p` and `q` grow together for ever, so explicit search never proves `AG p <= q`.
pub const TWINS: &str = "tr t -> p q";

pub const COLOURED: &str = r#"<pnml>
    <net id="n" type="http://www.pnml.org/version-2009/grammar/symmetricnet">
    <place id="p"><type><structure><usersort declaration="c"/></structure></type></place>
    </net></pnml>"#;

/// Writes an instance's folder, with `formulas` as its `CTLCardinality.xml`. Files are told apart by
/// content, so both may be plain text.
pub fn instance(root: &Path, name: &str, net: &str, formulas: &str) -> PathBuf {
    write(root.join(name).join("model.pnml"), net);
    write(root.join(name).join("CTLCardinality.xml"), formulas);
    root.join(name)
}

/// The contest's XML for the upper bounds of these places.
pub fn upper_bounds(places: &[&str]) -> String {
    let property = |place| {
        let bound = format!("<place-bound><place>{place}</place></place-bound>");
        format!("<property><id>most-{place}</id><formula>{bound}</formula></property>")
    };
    format!("<property-set>{}</property-set>", String::from_iter(places.iter().map(property)))
}

#[cfg(unix)]
pub fn signal(process: u32, signal: i32) {
    // SAFETY: `kill` takes two integers.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}
