//! The README and the pages under `docs/` tell the truth: their commands print what they show, and
//! their links lead somewhere. `docs/development.md` says how to write a console block.

#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::support::Run;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages() -> Vec<PathBuf> {
    let (mut pages, mut open) = (vec![root().join("README.md")], vec![root().join("docs")]);
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|ending| ending == "md") {
            pages.push(path);
        }
    }
    pages
}

/// A command, and the lines that the page shows under it.
struct Example<'a> {
    line: usize,
    command: String,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut examples, mut is_console) = (Vec::<Example<'_>>::new(), false);
    for (line, text) in (1..).zip(page.lines()) {
        if let Some(language) = text.strip_prefix("```") {
            is_console = language == "console";
        } else if let Some(command) = text.strip_prefix("$ ").filter(|_| is_console) {
            examples.push(Example { line, command: command.into(), output: Vec::new() });
        } else if is_console {
            let example = examples.last_mut().expect("a console block starts with a command");
            if example.command.ends_with(['\\', '|']) {
                example.command += &format!("\n{text}");
            } else {
                example.output.push(text.trim_end());
            }
        }
    }
    examples
}

/// A shown line `...` stands for any lines.
fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => (0..=printed.len()).any(|at| lines_match(rest, &printed[at..])),
        ([first, shown @ ..], [line, printed @ ..]) => {
            line_matches(first, line) && lines_match(shown, printed)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// `[..]` stands for any text.
fn line_matches(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once("[..]") else { return shown == printed };
    printed.strip_prefix(start).is_some_and(|tail| {
        (0..=tail.len()).filter_map(|at| tail.get(at..)).any(|tail| line_matches(rest, tail))
    })
}

/// Both streams, as a terminal shows them.
fn output_of(command: &str, folder: &Path) -> String {
    let svs = Path::new(env!("CARGO_BIN_EXE_svs")).parent().unwrap();
    let path = format!("{}:{}", svs.display(), env::var("PATH").unwrap());
    let script = format!("exec 2>&1\n{}", command.replace("cargo run --release --", "svs"));
    Run::of(Command::new("sh").args(["-c", &script]).env("PATH", path).current_dir(folder)).out
}

#[test]
fn console_blocks_show_what_their_commands_print() {
    let (mut count, mut faults) = (0, String::new());
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["fixtures", "core"] {
            std::os::unix::fs::symlink(root().join(name), folder.path().join(name)).unwrap();
        }
        for Example { line, command, output } in examples(&fs::read_to_string(&page).unwrap()) {
            let printed = output_of(&command, folder.path());
            if !lines_match(&output, &Vec::from_iter(printed.lines().map(str::trim_end))) {
                faults +=
                    &format!("{}:{line} should show\n$ {command}\n{printed}\n", page.display());
            }
            count += 1;
        }
    }
    assert!(faults.is_empty(), "\n{faults}");
    assert!(count > 0);
}

#[test]
fn only_the_wildcards_excuse_a_difference() {
    assert!(lines_match(&["a", "...", "took [..] s"], &["a", "b", "c", "took 0.1 s"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
    assert!(!lines_match(&["...", "36 bytes"], &["32 bytes"]));
    assert!(!lines_match(&["took [..] s"], &["took 1 ms!"]));
}

/// What a link calls a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = String::from_iter(text.split('`').step_by(2));
        let links = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = |text: String| {
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            if !target.exists()
                || !(heading.is_empty() || fs::read_to_string(&target).is_ok_and(has_heading))
            {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
