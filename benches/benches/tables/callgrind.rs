//! Instruction counts, from running this program again under callgrind.

use std::process::Command;

/// Names the one piece of work that a run under callgrind is to do.
const SELECTED: &str = "SVS_TABLES_WORK";

/// The work that this run is to do, if it is one that [`instructions`] started.
pub fn selected() -> Option<String> {
    std::env::var(SELECTED).ok()
}

/// Callgrind counts only inside this function.
#[inline(never)]
pub fn counted_work(work: &mut dyn FnMut()) {
    work();
    std::hint::black_box(());
}

/// The instructions of the work of that name, in millions, or why there is no count.
pub fn instructions(work: &str) -> String {
    let count = || {
        let output = Command::new("valgrind")
            .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
            .arg("--toggle-collect=*::counted_work")
            .arg(std::env::current_exe().ok()?)
            .args(std::env::args_os().skip(1))
            .env(SELECTED, work)
            .output()
            .ok()
            .filter(|output| output.status.success())?;
        let log = String::from_utf8_lossy(&output.stderr);
        log.lines().find_map(|line| line.split_once("Collected :")?.1.trim().parse::<f64>().ok())
    };
    count().map_or("needs valgrind".into(), |count| format!("{:.1}", count / 1e6))
}
