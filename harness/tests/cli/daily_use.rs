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

    use crate::support::{Run, signal, svs};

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
        let mut command = Command::new("sh");
        command.args(["-c", r#"ulimit -v 65536 && exec "$0" "$@""#]).arg(inner.get_program());
        command.args(inner.get_args()).current_dir(inner.get_current_dir().unwrap());
        Run::of(&mut command).exits(3).prints("which is all that the system allows");
    }
}
