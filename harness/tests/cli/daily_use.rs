use crate::support::run;

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    for command in ["", "check", "solve", "bench", "mcc", "completions"] {
        run(command, &["--help"]).exits(0).prints("Example");
    }
    for shell in ["bash", "zsh", "fish"] {
        run("completions", &[shell]).exits(0).prints("count-up-to");
    }
}

#[cfg(unix)]
mod unix {
    use std::io::{BufRead, BufReader, Read};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use serde_json::json;

    use crate::support::{Run, signal, svs, write};

    #[test]
    fn ctrl_c_prints_what_is_known() {
        let mut command =
            svs("solve halving.pnml true p<=q q<=p -j 1 --timeout inf --format json", &[]);
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, mut out) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        output.read_line(&mut out).unwrap();
        signal(child.id(), libc::SIGINT);
        output.read_to_string(&mut out).unwrap();
        let run = Run { status: child.wait().unwrap().code(), out, err: String::new() }.exits(3);
        assert_eq!(run.column("reason"), json!([null, "interrupted", "interrupted"]));
    }

    #[test]
    fn a_closed_pipe_ends_the_command_quietly() {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        // More than a pipe holds, in case another test's fork has the reader open for a moment.
        let mut command = svs("solve halving.pnml", &["true"; 4000]);
        let output = command.stdout(writer).output().unwrap();
        assert_eq!((output.status.signal(), &output.stderr[..]), (Some(libc::SIGPIPE), &[][..]));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_limit_on_address_space_is_an_answer_and_no_crash() {
        let inner = svs("solve halving.pnml p<=q q<=p p<q --jobs 64 --timeout inf", &[]);
        Run::of(&mut confined("-v 65536", &inner))
            .exits(3)
            .prints("which is all that the system allows");
    }

    #[test]
    fn a_small_stack_is_enough_for_a_deep_formula_and_a_long_net() {
        let folder = tempfile::tempdir().unwrap();
        let chain = String::from_iter((0..3000).map(|i| format!("tr t{i} p{i} -> p{}\n", i + 1)));
        let chain = write(folder.path().join("chain.net"), &chain);
        let deep = format!("{}p >= 1{}", "EF (".repeat(499), ")".repeat(499));
        for inner in [
            svs("check halving.pnml --trace", &[&deep]),
            svs("solve halving.pnml --vary p", &[&deep]),
            svs("check --vary p0 --given p0>=1", &[chain.to_str().unwrap(), "p3000 == 0"]),
        ] {
            Run::of(&mut confined("-s 256", &inner)).exits(0);
        }
    }

    #[test]
    fn an_overflow_is_the_reason_and_needs_no_timeout() {
        let folder = tempfile::tempdir().unwrap();
        let net = "pl p (4294967295)\npl go (1)\ntr t go -> p\ntr u go -> aside\ntr v aside ->";
        let net = write(folder.path().join("net"), net);
        let mut command = svs("check --timeout inf --format json", &[net.to_str().unwrap()]);
        let run = Run::of(command.arg("E[go == 1 U p > 4294967295]")).exits(3);
        assert_eq!(run.column("reason"), json!(["overflow"]));
        // Stages need no marking to hold the count.
        let mut command = svs("check --assert", &[net.to_str().unwrap()]);
        Run::of(command.arg("EF p > 4294967295")).exits(0);
    }

    /// A command under `ulimit` with these flags.
    fn confined(limit: &str, inner: &Command) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", &format!(r#"ulimit {limit} && exec "$0" "$@""#)]);
        command.arg(inner.get_program()).args(inner.get_args());
        command.current_dir(inner.get_current_dir().unwrap());
        command
    }
}
