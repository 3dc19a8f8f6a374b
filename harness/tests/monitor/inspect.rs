//! Reading blobs back, and the dense form.

use std::fs;

use serde_json::{Value, json};
use svs::Model;
use svs::monitor::{Build, Condition, Form, Inspection};
use svs_core::{FireError, MarkingError, Monitor, PlaceId, Tracker, TransitionId};

use crate::cases::Case;
use crate::closed_loop::CONTROLLERS;
use crate::faults::{RECEIVER, TRIP, svs};
use crate::generated::run_rust;
use crate::random::seeds;
use crate::supervisor::holds;

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../core/tests/monitor");

fn inspect(arguments: &[&[&str]]) -> (i32, Value) {
    let (status, out, errors) = svs(&[&["inspect"], &arguments.concat(), &["--format", "json"]]);
    (status, serde_json::from_str(&out).expect(&errors))
}

/// The words of an inspection, as a test of markings.
fn meaning(condition: &Condition, places: usize) -> impl Fn(&[u32]) -> bool + use<> {
    let model = Model::parse(&String::from_iter((0..places).map(|place| format!("pl p{place}\n"))))
        .unwrap();
    let formula = model.parse_formula(condition.formula.as_ref().unwrap()).unwrap();
    move |marking| holds(model.net(), &formula, marking)
}

#[test]
fn the_words_say_what_the_tests_do_in_either_form() {
    for (seed, mut rng) in seeds(60) {
        let case = Case::random(&mut rng);
        let plain = case.tables([Form::Auto, Form::Vectors][rng.usize(..2)]);
        let dense = plain.clone().dense(true);
        let [words, same] =
            [&plain, &dense].map(|tables| Inspection::of(tables.blob(), None).unwrap());
        assert_eq!((&words.tests, &words.transitions), (&same.tests, &same.transitions));
        assert_eq!(same.sizes.iter().map(|size| size.1).sum::<usize>(), dense.blob().len());
        let monitors =
            [&plain, &dense].map(|it| Monitor::from_bytes(it.blob(), plain.fingerprint()).unwrap());
        for (id, property) in monitors[0]
            .properties()
            .zip(&words.properties)
            .filter(|it| it.1.holds.formula.is_some())
        {
            let is_true = meaning(&property.holds, words.places.len());
            for marking in (0..30).map(|_| case.marking(&mut rng)) {
                assert_eq!(
                    is_true(&marking),
                    case.verdict(id.index(), &marking) == Some(true),
                    "seed {seed}"
                );
                let outcomes = monitors.each_ref().map(|monitor| {
                    let mut tracker = Tracker::<8>::with_marking(monitor, &marking)?;
                    let steps = monitor
                        .transitions()
                        .map(|t| (tracker.fire_if_safe(t, id), tracker.fire(t)));
                    Ok::<_, MarkingError>((Vec::from_iter(steps), tracker.marking().to_vec()))
                });
                assert_eq!(outcomes[0], outcomes[1], "seed {seed}");
            }
        }
    }
}

#[test]
fn sums_and_guards_are_put_in_words() {
    let net = format!("{CONTROLLERS}/../parameters/credits.net");
    let build = Build::new(net).vary("credits,buffers").property("a", "AG lost == 0");
    let tables = build.property("b", "wire % 3 == 1 || stored >= 7").tables().unwrap();
    let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
    let (words, rng) =
        (Inspection::of(tables.blob(), None).unwrap(), &mut fastrand::Rng::with_seed(1));
    let mut refusals = 0;
    for (id, property) in monitor.properties().zip(&words.properties) {
        let is_true = meaning(&property.holds, 5);
        let guards =
            Vec::from_iter(property.refused.iter().map(|(t, when)| (*t as u32, meaning(when, 5))));
        for _ in 0..40 {
            let mut tracker =
                Tracker::<5>::with_marking(&monitor, &[rng.u32(..12), rng.u32(..12), 0, 0, 0])
                    .unwrap();
            (0..rng.u32(..40)).for_each(|_| _ = tracker.fire(TransitionId::new(rng.u32(..4))));
            assert_eq!(tracker.verdict(id), Some(is_true(tracker.marking())));
            for (transition, is_refused) in &guards {
                let after = tracker.shield(id).verdict_after(TransitionId::new(*transition));
                assert!(after.is_err() || after == Ok(Some(!is_refused(tracker.marking()))));
                refusals += usize::from(after == Ok(Some(false)));
            }
        }
    }
    assert!(refusals > 10);
}

#[test]
fn a_blob_of_each_version_is_read() {
    for (version, model) in
        [(1, &["version-1.net", "--capacity", "q=5"][..]), (3, &["version-3.svs"])]
    {
        let (blob, net) =
            (format!("{STORED}/version-{version}.bin"), format!("{STORED}/{}", model[0]));
        let (status, report) = inspect(&[&[&blob, &net], &model[1..]]);
        assert_eq!(
            (status, &report["version"], &report["matches_model"]),
            (0, &json!(version), &json!(true))
        );
        assert_eq!(report["bytes"], fs::metadata(blob).unwrap().len());
    }
    let (status, report) = inspect(&[&[&format!("{STORED}/version-2.bin")]]);
    assert_eq!(
        (status, &report["scoped"], &report["matches_model"]),
        (0, &json!(true), &Value::Null)
    );
}

#[test]
fn a_blob_is_compared_with_a_model_and_its_properties() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("m.bin");
    let file = path.to_str().unwrap();
    let write = |net, arguments: &[&str]| {
        assert_eq!(
            svs(&[&["monitor", net], arguments, &["--digest", "--emit", "bin", "-o", file]]).0,
            0
        )
    };
    let compare = |arguments: &[&str]| {
        let (status, report) = inspect(&[&[file], arguments]);
        (status, json!([report["matches_model"], report["matches_properties"]]))
    };
    write("rx.net", &RECEIVER);
    assert_eq!(compare(&["rx.net"]), (0, json!([true, null])));
    assert_eq!(compare(&[&["rx.net"], &RECEIVER[..]].concat()), (0, json!([true, true])));
    assert_eq!(compare(&["rx.net", RECEIVER[0]]), (1, json!([true, false])));
    assert_eq!(compare(&["unprefixed.net"]), (1, json!([false, null])));
    assert_eq!(compare(&["rx.net", "--vary", "free"]), (1, json!([false, null])));
    assert!(svs(&[&["inspect", file, "rx.net"]]).1.contains("rts is unsafe when armed == 0"));

    write("trip.net", &[&TRIP[..], &["--reachable", "--dense"]].concat());
    let due = &inspect(&[&[file, "trip.net"]]).1["properties"][0]["due"][0];
    assert_eq!(
        (&due["transition"], &due["when"]),
        (&json!("stop"), &json!("alarm >= 1 && late >= 1"))
    );

    write("rx.net", &["once full == 1", "--reachable"]);
    assert_eq!(compare(&["rx.net", "once full == 1"]), (0, json!([true, true])));

    let mut bytes = fs::read(file).unwrap();
    bytes.extend([0xff; 9]);
    fs::write(file, &bytes).unwrap();
    assert!(svs(&[&["inspect", file]]).2.contains("9 more bytes follow"));
    bytes[70] ^= 1;
    for (bytes, cause) in [
        (&bytes[..], "checksum"),
        (&bytes[..40], "cut short"),
        (b"pl off (1)", "not a monitor blob"),
    ] {
        fs::write(file, bytes).unwrap();
        let (status, _, errors) = svs(&[&["inspect", file]]);
        assert!(status == 2 && errors.contains(file) && errors.contains(cause), "{errors}");
    }
}

#[test]
fn thirty_philosophers_fit_in_1500_bytes() {
    let build = Build::new(format!("{CONTROLLERS}/phil30.net"))
        .reachable(true)
        .property("f", "EG !deadlock");
    let tables = build.dense(true).narrow(true).tables().unwrap();
    assert!(tables.blob().len() <= 1500 && tables.token_bits() == 8, "{}", tables.blob().len());
}

#[test]
fn a_narrow_marking_never_wraps() {
    let folder = tempfile::tempdir().unwrap();
    let net = folder.path().join("counter.net");
    fs::write(&net, "pl p (250)\ntr add -> p*5").unwrap();
    let tables = |most| {
        Build::new(&net)
            .capacity("p", most)
            .property("f", "true")
            .narrow(true)
            .digest(true)
            .tables()
            .unwrap()
    };
    let all = [255, 256, 65_535, 65_536].map(tables);
    assert_eq!(all.each_ref().map(|tables| tables.token_bits()), [8, 16, 16, 32]);
    let monitor = Monitor::from_bytes(all[1].blob(), all[1].fingerprint()).unwrap();
    let (mut tracker, add) =
        (Tracker::<1, u8>::with_marking(&monitor, &[251]).unwrap(), TransitionId::new(0));
    assert_eq!(
        (tracker.fire(add), tracker.marking()),
        (Err(FireError::Overflow(PlaceId::new(0))), &[251][..])
    );

    let modules =
        Vec::from_iter(all.iter().enumerate().map(|(at, it)| (format!("m{at}"), it.to_rust())));
    let main = "use nets::*;
        fn main() {
            let sizes = [size_of_val(m0::tracker().marking()), size_of_val(m1::tracker().marking()), size_of::<m3::Tokens>()];
            print!(\"{sizes:?} {:?} {}\", m2::tracker().marking(), m0::MONITOR.digest() == Some(m0::DIGEST));
        }";
    assert_eq!(run_rust("monitor-narrow", &modules, main), "[1, 2, 4] [250] true");

    fs::write(&net, "pl p (256)").unwrap();
    let large = tables(300);
    let monitor = Monitor::from_bytes(large.blob(), large.fingerprint()).unwrap();
    assert_eq!(
        Tracker::<1, u8>::new_u8(&monitor).err(),
        Some(MarkingError::TooManyTokens(PlaceId::new(0)))
    );
}

/// Firmware in the field knows its properties by this number.
#[test]
fn the_stored_blob_keeps_its_digest() {
    let [blob, model] = ["bin", "svs"].map(|kind| format!("{STORED}/version-3-dense.{kind}"));
    let (status, report) = inspect(&[&[&blob, &model, "--recovery", "stop"]]);
    assert_eq!((status, &report["matches_properties"]), (0, &json!(true)));
}
