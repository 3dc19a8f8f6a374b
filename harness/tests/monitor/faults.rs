//! Shields that once misled: each slip in a model or a command is now said, and fails `--strict`.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use svs::monitor::{Build, BuildError, Tables};
use svs_core::{FireError, Monitor, PropertyId, Tracker, TransitionId};

pub const NETS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/shields");
pub const RECEIVER: [&str; 4] =
    ["controllable(lost == 0)", "--uncontrollable", "irq_*", "--reachable"];
pub const TRIP: [&str; 7] = [
    "controllable(late < 2, on == 1)",
    "--uncontrollable",
    "irq_alarm",
    "--clock",
    "irq_tick",
    "--forcible",
    "stop",
];
const HEATER: &str = "controllable(heater + pump + fan <= 1)";
const FIRST: PropertyId = PropertyId::new(0);

/// The exit status, and what it prints on each stream. It runs among the nets.
pub fn svs(arguments: &[&[&str]]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_svs"));
    let output = command.current_dir(NETS).args(arguments.concat()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// As [`svs`] for `svs monitor`, and whether it has written its file.
fn monitor(net: &str, arguments: &[&str], more: &[&str]) -> (i32, String, String, bool) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.bin");
    let (status, out, errors) = svs(&[
        &["monitor", net],
        arguments,
        more,
        &["--emit", "bin", "-o", file.to_str().unwrap()],
    ]);
    (status, out, errors, file.exists())
}

fn tracker(tables: &Tables) -> Tracker<'_, 8> {
    Tracker::new(&Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap()).unwrap()
}

#[test]
fn each_slip_is_a_warning_and_fails_a_strict_build() {
    let build = |net| {
        Build::new(format!("{NETS}/{net}"))
            .uncontrollable("irq_*")
            .reachable(true)
            .property("f", RECEIVER[0])
    };
    let (status, _, errors, is_written) = monitor("rx.net", &RECEIVER, &["--strict"]);
    assert_eq!((status, &*errors, is_written), (0, "", true));
    build("rx.net").strict(true).tables().unwrap();
    for (net, words) in [
        ("misspelt.net", &["onn, lost are never marked", "irq_overrun can never fire"][..]),
        ("repeated.net", &["`irq_frame` is declared twice, on lines 7 and 8"]),
        ("unprefixed.net", &["always refuses overrun"]),
    ] {
        for (flags, expected, level) in
            [(&[][..], (0, true), "warning: "), (&["--strict"], (1, false), "error: ")]
        {
            let (status, _, errors, is_written) = monitor(net, &RECEIVER, flags);
            let is_said = |words: &&str| {
                errors.lines().any(|line| line.starts_with(level) && line.contains(words))
            };
            assert!(
                (status, is_written) == expected && words.iter().all(is_said),
                "{net}: {errors}"
            );
        }
        build(net).tables().unwrap();
        let error = build(net).strict(true).tables().unwrap_err();
        assert!(
            matches!(error, BuildError::Strict(_))
                && words.iter().all(|it| error.to_string().contains(it))
        );
    }
}

#[test]
fn the_report_lists_each_kind_of_transition() {
    let text = monitor("unprefixed.net", &RECEIVER, &[]).1;
    assert!(
        text.contains("\nuncontrollable: irq_frame\ncontrollable: arm, rts, consume, overrun\n"),
        "{text}"
    );
    assert!(monitor("heater.net", &[HEATER], &[]).1.contains("\nuncontrollable: none\n"));
    let line =
        monitor("trip.net", &TRIP, &["--reachable", "--recovery", "stop", "--format", "json"]).1;
    let line: Value = serde_json::from_str(&line).unwrap();
    let kinds = json!({
        "uncontrollable": ["irq_alarm"], "clock": ["irq_tick"], "forcible": ["stop"],
        "controllable": ["start", "clear", "rewind"], "recovery": ["stop"],
    });
    assert_eq!(line["transitions"], kinds);
    assert_eq!(line["due"], json!([{"transition": "stop", "when": "alarm >= 1 && late >= 1"}]));
}

#[test]
fn steps_of_recovery_end_a_lock_out() {
    let (starts, stops) = ([0, 2, 4].map(TransitionId::new), [1, 3, 5].map(TransitionId::new));
    for is_scoped in [true, false] {
        let scope = &["--reachable"][..usize::from(is_scoped)];
        let (_, report, errors, _) = monitor("heater.net", &[HEATER], scope);
        assert!(
            report.contains("--recovery stop_heater,stop_pump,stop_fan would allow"),
            "{report}"
        );
        assert!(
            errors.contains("lock the device out")
                && errors.contains("stop_heater, stop_pump, stop_fan"),
            "{errors}"
        );
        let (_, report, errors, _) =
            monitor("heater.net", &[HEATER, "--recovery", "stop_*"], scope);
        assert!(!report.contains("lock") && !errors.contains("lock"), "{report}{errors}");

        let build =
            Build::new(format!("{NETS}/heater.net")).reachable(is_scoped).property("f", HEATER);
        let [locked, recovering] =
            [build.clone(), build.recovery("stop_*")].map(|it| it.tables().unwrap());
        assert_eq!(locked.fingerprint(), recovering.fingerprint());
        let [mut locked, mut recovering] = [&locked, &recovering].map(tracker);
        starts
            .into_iter()
            .for_each(|start| locked.fire(start).and(recovering.fire(start)).unwrap());
        assert_eq!(
            stops.map(|stop| locked.fire_if_safe(stop, FIRST)),
            [Err(FireError::Unsafe(FIRST)); 3]
        );
        assert_eq!(recovering.fire_if_safe(stops[0], FIRST), Ok(()));
        assert_eq!(recovering.fire_if_safe(starts[0], FIRST), Err(FireError::Unsafe(FIRST)));
        assert_eq!(
            (recovering.fire_if_safe(stops[1], FIRST), recovering.verdict(FIRST)),
            (Ok(()), Some(true))
        );
    }
}

#[test]
fn a_deadline_is_met_by_a_forcible_step() {
    assert!(
        svs(&[&["check", "trip.net", TRIP[0], "--uncontrollable", "irq_*"]]).1.starts_with("FALSE")
    );
    assert!(svs(&[&["check", "trip.net"], &TRIP]).1.starts_with("TRUE"));
    assert_eq!(monitor("trip.net", &TRIP, &["--reachable", "--recovery", "stop", "--strict"]).0, 0);
    for is_scoped in [true, false] {
        let build =
            Build::new(format!("{NETS}/trip.net")).uncontrollable("irq_alarm").clock("irq_tick");
        let tables =
            build.forcible("stop").reachable(is_scoped).property("f", TRIP[0]).tables().unwrap();
        let ([start, stop, alarm, tick], mut tracker) =
            ([0, 1, 2, 3].map(TransitionId::new), tracker(&tables));
        tracker.fire_if_safe(start, FIRST).unwrap();
        let due = [alarm, tick, stop].map(|step| tracker.fire(step).map(|()| tracker.due(FIRST)));
        assert_eq!(due, [Ok(None), Ok(Some(stop)), Ok(None)]);
    }
}

#[test]
fn the_kinds_survive_conversion_and_a_transition_has_only_one() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["trip.svs", "trip.pnml"] {
        let file = folder.path().join(name);
        let file = file.to_str().unwrap();
        assert_eq!(svs(&[&["convert", "trip.net"], &TRIP[1..], &["-o", file]]).0, 0);
        assert!(svs(&[&["check", file, TRIP[0]]]).1.starts_with("TRUE"));
        assert!(
            svs(&[&[
                "check",
                file,
                "controllable(late < 2 && off == 0)",
                "--marking",
                "on=1,off=0"
            ]])
            .1
            .starts_with("FALSE")
        );
        let (status, _, errors) = svs(&[&["check", file, "true", "--uncontrollable", "irq_*"]]);
        assert!(
            status == 2 && errors.contains("`irq_tick` cannot be both clock and uncontrollable"),
            "{errors}"
        );
    }
    let (status, _, errors) = svs(&[&["check", "trip.net"], &TRIP, &["--forcible", "irq_alarm"]]);
    assert!(status == 2 && errors.contains("--forcible: `irq_alarm` cannot be both"), "{errors}");
    assert!(
        monitor("trip.net", &["true", "--forcible", "stop"], &[])
            .2
            .contains("no transition is a clock")
    );
}

#[test]
fn an_interrupt_that_can_undo_a_due_step_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let net = folder.path().join("restarting.net");
    fs::write(
        &net,
        fs::read_to_string(format!("{NETS}/trip.net")).unwrap() + "tr restart off -> on",
    )
    .unwrap();
    let errors =
        monitor(net.to_str().unwrap(), &TRIP, &["--reachable", "--uncontrollable", "restart"]).2;
    assert!(errors.contains("such as restart can undo the due stop for ever"), "{errors}");
}

#[test]
fn a_replay_says_what_is_due_and_what_is_missed() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let replay = |steps: &str, net, arguments| {
        fs::write(&log, steps.replace(' ', "\n")).unwrap();
        let (status, out, _) = svs(&[
            &["replay", net, log.path().to_str().unwrap()],
            arguments,
            &["--format", "json"],
        ]);
        let events = out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let events = events.filter(|it| it["event"] != "verdict" && it["event"] != "end");
        (status, Value::from_iter(events.map(|it| json!([it["step"], it["event"], it["due"]]))))
    };
    let in_time = replay("start irq_alarm irq_tick stop clear", "trip.net", &TRIP);
    assert_eq!(in_time, (0, json!([[3, "due", "stop"]])));
    let late = replay("start irq_alarm irq_tick irq_tick stop", "trip.net", &TRIP);
    assert_eq!(late, (1, json!([[3, "due", "stop"], [4, "missed", "stop"]])));
    let all_on = [HEATER, "--marking", "heater=1,pump=1,fan=1", "--recovery", "stop_*"];
    assert_eq!(replay("stop_fan", "heater.net", &all_on[..3]), (1, json!([[1, "refused", null]])));
    assert_eq!(replay("stop_fan", "heater.net", &all_on), (0, json!([])));
}

#[test]
fn a_digest_tells_other_properties_and_leaves_the_fingerprint() {
    let net = Build::new(format!("{NETS}/rx.net")).reachable(true);
    let (first, second) =
        (net.clone().property("f", RECEIVER[0]), net.property("f", "controllable(lost <= 1)"));
    let plain = first.tables().unwrap();
    assert_eq!((plain.digest(), plain.blob()[4]), (None, 2));
    let builds = [
        first.clone(),
        second,
        first.clone().uncontrollable("irq_*"),
        first.clone().recovery("arm"),
        first.dense(true),
    ];
    let digests = builds.map(|build| {
        let tables = build.digest(true).tables().unwrap();
        let digest =
            Monitor::from_bytes(tables.blob(), plain.fingerprint()).unwrap().digest().unwrap();
        assert!(
            tables.to_c("m").contains(&format!("#define M_DIGEST {:#018x}ULL", digest.value()))
        );
        digest.value()
    });
    assert!((0..4).all(|a| (0..a).all(|b| digests[a] != digests[b])) && digests[4] == digests[0]);
}
