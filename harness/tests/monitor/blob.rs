//! Blobs that are damaged, forged, or made for another net.

use crc::{CRC_32_ISO_HDLC, Crc};
use fastrand::Rng;
use svs::Model;
use svs::monitor::{Form, Inspection, Tables};
use svs_core::{BlobError, Monitor, PropertyId, Tracker, TransitionId};

use crate::cases::Case;
use crate::random::seeds;

fn mutate(blob: &mut Vec<u8>, rng: &mut Rng) {
    let at = rng.usize(..blob.len() - 1);
    match rng.u32(..12) {
        0 => blob.truncate(at.max(8)),
        1 => blob.insert(at, rng.u8(..)),
        2..5 => blob[at] ^= 1 << rng.u8(..8),
        5..7 => blob[at] = rng.u8(..),
        // Whole fields with likely values make the loops and dangling numbers that matter.
        _ => {
            let value =
                [rng.u16(..4), rng.u16(..40), 0xff00 + rng.u16(..4), 0xffff][rng.usize(..4)];
            blob[at & !1..][..2].copy_from_slice(&value.to_le_bytes());
        }
    }
}

/// Calls everything. A walk that did not end would hang the test.
fn exercise(monitor: &Monitor, rng: &mut Rng) {
    let count = |rng: &mut Rng| [rng.u32(..3), rng.u32(..9), u32::MAX][rng.usize(..3)];
    for property in monitor.properties() {
        let marking: Vec<u32> = monitor.places().map(|_| count(rng)).collect();
        monitor.verdict(property, &marking);
        monitor.worst_case_steps(property);
    }
    let Ok(mut tracker) = Tracker::<8>::new(monitor) else { return };
    for _ in 0..8 {
        let before = tracker.clone();
        let (transition, property) =
            (TransitionId::new(rng.u32(..9)), PropertyId::new(rng.u32(..5)));
        let foreseen = before.shield(property).verdict_after(transition);
        assert_eq!(foreseen, tracker.fire(transition).map(|()| tracker.verdict(property)));
        assert!(foreseen.is_ok() || tracker.marking() == before.marking());
    }
}

#[test]
fn a_mutated_blob_never_panics_or_hangs() {
    let (mut accepted, mut malformed) = (0, 0);
    for (seed, mut rng) in seeds(40) {
        let tables = Case::random(&mut rng).tables(Form::Auto).dense(seed % 2 == 0);
        for _ in 0..500 {
            let mut blob = tables.blob().to_vec();
            (0..rng.u32(1..4)).for_each(|_| mutate(&mut blob, &mut rng));
            let is_valid = Monitor::from_bytes(&blob, tables.fingerprint()).is_ok();
            assert_eq!(is_valid, blob == tables.blob(), "seed {seed}");

            let length = Monitor::blob_in(&blob).map_or(blob.len(), <[u8]>::len);
            blob.truncate(length);
            let (body, checksum) = blob.split_last_chunk_mut().unwrap();
            *checksum = Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(body).to_le_bytes();
            match Monitor::from_bytes(&blob, tables.fingerprint()) {
                Ok(monitor) => {
                    exercise(&monitor, &mut rng);
                    Inspection::of(&blob, None).unwrap();
                    accepted += 1;
                }
                Err(error) => malformed += usize::from(error == BlobError::Malformed),
            }
        }
    }
    assert!(accepted > 1000 && malformed > 1000, "{accepted} and {malformed}");
}

#[test]
fn the_fingerprint_covers_all_but_the_initial_marking() {
    let fingerprint = |text: &str, capacity: Option<u32>| {
        let mut model = Model::parse(text).unwrap();
        let capacities = Vec::from_iter(capacity.map(|most| (model.place("q").unwrap(), most)));
        model.change(&[], &capacities).unwrap();
        Tables::compile(model.net(), [], Form::Auto).unwrap().fingerprint()
    };
    let original = fingerprint("tr t p -> q", None);
    assert_eq!(fingerprint("tr t p -> q\npl p (9)", None), original);
    assert_ne!(fingerprint("tr t p -> q", Some(3)), original);
    for other in
        ["tr t p*2 -> q", "tr t q -> p", "tr u p -> q", "tr t p q?-1 -> q", "tr t p -> q\ntr u ->"]
    {
        assert_ne!(fingerprint(other, None), original, "{other}");
    }
}

/// Firmware in the field knows its net by this number, and would refuse updates if it changed.
#[test]
fn the_net_of_the_version_1_blob_keeps_its_fingerprint() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../core/tests/monitor");
    let build = svs::monitor::Build::new(format!("{folder}/version-1.net")).capacity("q", 5);
    let blob = std::fs::read(format!("{folder}/version-1.bin")).unwrap();
    Monitor::from_bytes(&blob, build.tables().unwrap().fingerprint()).unwrap();
}

/// The number is that of release 0.1.0, which spelt out `<->` as it read it.
#[test]
fn a_family_with_equivalences_keeps_its_fingerprint() {
    let net = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/mutex.pnml");
    let build = svs::monitor::Build::new(net).vary("idle_a,lock");
    let fingerprint = |given: &str| build.clone().given(given).tables().unwrap().fingerprint();
    let given = "(idle_a >= 1 && lock >= 1) <-> (lock <= 2 xor idle_a == 1 xor deadlock)";
    assert_eq!(fingerprint(given).value(), 0x3e41_8350_7598_e22a);
    let deep = |last| format!("{}lock <= {last}", "idle_a >= 1 xor ".repeat(60));
    assert_ne!(fingerprint(&deep(1)), fingerprint(&deep(2)));
}
