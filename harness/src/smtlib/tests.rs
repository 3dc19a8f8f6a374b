//! That a shield's rules are those of its blob, and that a proof fails on a blob that is wrong.

use std::io::Write;
use std::process::{Command, Stdio};

use svs_core::proof::Proof;
use svs_core::{Budget, Family};

use super::{Certificate, rules};
use crate::Model;
use crate::monitor::decode::Decoded;
use crate::monitor::{Form, Tables};

/// A receiver that loses a byte unless it is armed first.
fn shield() -> (Model, Vec<u8>, Proof) {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../fixtures/controllers/overrun.net");
    let mut model = Model::read(file).unwrap();
    model.set_uncontrollable(&model.transitions_matching("irq_*").unwrap()).unwrap();
    let (formula, budget) =
        (model.parse_formula("controllable(lost == 0)").unwrap(), &Budget::unlimited());
    let family = Family::new(model.net(), []).unwrap();
    let solution = family.solve_for_monitor(&formula, budget);
    let blob =
        Tables::compile_scoped(&family, [("safe", &solution)], Form::Auto).unwrap().blob().to_vec();
    let rules = rules::rules(&Decoded::from_bytes(&blob).unwrap(), 0, model.net()).0;
    let proof = family.prove_shield(&formula, rules, budget).unwrap();
    (model, blob, proof)
}

fn z3(script: &str) -> String {
    let mut z3 =
        Command::new("z3").arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    z3.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    String::from_utf8(z3.wait_with_output().unwrap().stdout).unwrap()
}

/// Whether the shielded net, tracked by the blob, comes to where a byte is lost.
fn loses(model: &Model, blob: &Decoded) -> bool {
    let (net, lost) = (model.net(), model.place("lost").unwrap().index());
    let (mut seen, mut next) = (vec![net.initial_marking().to_vec()], 0);
    while let Some(marking) = seen.get(next).cloned() {
        let goes = |&it: &_| {
            net.is_uncontrollable(it) || blob.allows(0, svs_core::TransitionId::index(it), &marking)
        };
        let after =
            Vec::from_iter(net.transitions().filter(goes).filter_map(|it| net.fire(it, &marking)));
        after.into_iter().for_each(|it| seen.extend((!seen.contains(&it)).then_some(it)));
        next += 1;
    }
    seen.iter().any(|marking| marking[lost] > 0)
}

/// Each blob that differs in one bit and has a right checksum, if it is still a blob of this net.
fn flipped(blob: &[u8]) -> impl Iterator<Item = Decoded> {
    let (sound, end) = (Decoded::from_bytes(blob).unwrap(), blob.len() - 4);
    (0..8 * end).filter_map(move |bit| {
        let mut bytes = blob[..end].to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&bytes).to_le_bytes());
        let sizes = |it: &Decoded| (it.places.len(), it.transitions, it.properties.len());
        Decoded::from_bytes(&bytes).ok().filter(|it| sizes(it) == sizes(&sound))
    })
}

#[test]
fn no_proof_is_found_for_a_table_with_a_bit_that_allows_a_bad_step() {
    let (model, blob, _) = shield();
    let (family, formula) =
        (Family::new(model.net(), []).unwrap(), model.parse_formula("AG lost == 0").unwrap());
    let bad = Vec::from_iter(flipped(&blob).filter(|it| loses(&model, it)));
    assert!(!bad.is_empty());
    for blob in bad {
        let rules = rules::rules(&blob, 0, model.net()).0;
        assert!(family.prove_shield(&formula, rules, &Budget::unlimited()).is_err(), "{blob:?}");
    }
}

#[test]
#[ignore = "needs z3; .ci/proofs runs it"]
fn z3_rejects_a_table_with_a_bit_that_allows_a_bad_step_or_moves_other_tokens() {
    let (model, blob, proof) = shield();
    let (sound, mut rejected) = (Decoded::from_bytes(&blob).unwrap(), [0; 2]);
    let is_rejected = |blob| {
        z3(&Certificate::write(&proof, Some((&blob, 0)), "").script).lines().any(|it| it == "sat")
    };
    assert!(!is_rejected(sound.clone()));
    for blob in flipped(&blob) {
        let start = model.net().initial_marking();
        let strays = (0..sound.transitions).any(|it| {
            sound.fire(it, start).is_some_and(|after| blob.fire(it, start) != Some(after))
        });
        let is_bad = loses(&model, &blob);
        if is_bad || (strays && rejected[0] < 20) {
            assert!(is_rejected(blob.clone()), "{blob:?}");
            rejected[usize::from(is_bad)] += 1;
        }
    }
    assert!(rejected.iter().all(|&count| count > 0), "{rejected:?}");
}
