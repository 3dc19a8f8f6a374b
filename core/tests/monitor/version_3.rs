//! Blobs of the third format. They are never written again: each later reader must take them as they are.

use crc::{CRC_32_ISO_HDLC, Crc};
use svs_core::{
    BlobError, Digest, Fingerprint, FireError, Monitor, PlaceId, PropertyId, Tracker, TransitionId,
};

/// `version-3.svs` says what it holds.
const BLOB: &[u8] = include_bytes!("version-3.bin");
const NET: Fingerprint = Fingerprint::new(0xaf61_740c_ea61_19b2);
/// One with every feature, which `version-3-dense.svs` describes.
const DENSE: &[u8] = include_bytes!("version-3-dense.bin");
const DENSE_NET: Fingerprint = Fingerprint::new(0xe39e_1a1e_5569_17a7);
const HAS_ROOM: PropertyId = PropertyId::new(0);

#[test]
fn a_transition_fires_by_the_alternative_that_is_enabled() {
    let monitor = Monitor::from_bytes(BLOB, NET).unwrap();
    let [post, flush, raise, serve, foreign] = [0, 1, 2, 3, 4].map(TransitionId::new);
    assert_eq!((monitor.transitions().len(), monitor.is_scoped()), (4, false));
    let mut tracker = Tracker::<3>::new(&monitor).unwrap();
    assert_eq!(tracker.fire(foreign), Err(FireError::ForeignId));
    assert_eq!(tracker.fire_if_safe(post, HAS_ROOM), Ok(()));
    assert_eq!(tracker.fire_if_safe(post, HAS_ROOM), Err(FireError::Unsafe(HAS_ROOM)));
    assert_eq!([post, raise].map(|transition| tracker.fire(transition)), [Ok(()); 2]);
    assert_eq!((tracker.marking(), tracker.verdict(HAS_ROOM)), (&[2, 1, 1][..], Some(false)));
    assert!(matches!(tracker.fire(flush), Err(FireError::NotEnabled(_))));
    assert_eq!(tracker.fire(serve), Ok(()));
    assert_eq!(tracker.fire(post), Err(FireError::NotEnabled(PlaceId::new(0))));
    assert!(tracker.shield(HAS_ROOM).safe_transitions().eq([flush]));
    assert_eq!(tracker.fire(flush), Ok(()));
    assert_eq!(tracker.marking(), [0, 0, 1]);
    assert_eq!(monitor.verdict(HAS_ROOM, &[0, 2, 1]), None);
}

#[test]
fn a_dense_blob_says_what_is_due_and_allows_recovery() {
    let monitor = Monitor::from_bytes(DENSE, DENSE_NET).unwrap();
    assert_eq!(monitor.digest(), Some(Digest::new(0x7092_665f_4cdb_7cc0)));
    let ([start, stop, tick], in_time) = ([0, 1, 2].map(TransitionId::new), PropertyId::new(0));
    let mut tracker = Tracker::<3, u8>::new_u8(&monitor).unwrap();
    let due = [start, tick, tick].map(|step| tracker.fire(step).map(|()| tracker.due(in_time)));
    assert_eq!(due, [Ok(None), Ok(Some(stop)), Ok(None)]);
    assert_eq!((tracker.marking(), tracker.verdict(in_time)), (&[0, 1, 2][..], Some(false)));
    assert_eq!([stop, start].map(|step| tracker.fire_if_safe(step, in_time)), [Ok(()); 2]);
    assert_eq!(tracker.marking(), [0, 1, 0]);
}

#[test]
fn a_flag_that_is_not_known_is_refused() {
    for flags in [0, 2, 65] {
        let blob = [&BLOB[..28], &[flags], &BLOB[29..]].concat();
        assert_eq!(Monitor::from_bytes(&blob, NET).err(), Some(BlobError::Version(3)));
    }
    for end in 0..BLOB.len() {
        assert_eq!(Monitor::from_bytes(&BLOB[..end], NET).err(), Some(BlobError::CutShort));
    }
}

/// A walk that did not end would hang the test.
#[test]
fn damage_with_a_repaired_checksum_never_panics() {
    damage(BLOB, NET);
    damage(DENSE, DENSE_NET);
}

fn damage(original: &[u8], net: Fingerprint) {
    let (crc, mut outcomes) = (Crc::<u32>::new(&CRC_32_ISO_HDLC), [0, 0]);
    for (at, byte) in
        (0..original.len() - 4).flat_map(|at| [0, 1, 4, 0x80, 0xff].map(|byte| (at, byte)))
    {
        let mut blob = original.to_vec();
        blob[at] = byte;
        let (body, checksum) = blob.split_last_chunk_mut().unwrap();
        *checksum = crc.checksum(body).to_le_bytes();
        let monitor = Monitor::from_bytes(&blob, net);
        outcomes[usize::from(monitor.is_ok())] += 1;
        let Ok(monitor) = monitor else { continue };
        let mut tracker = Tracker::<3>::new(&monitor).unwrap();
        for transition in monitor.transitions().cycle().take(12) {
            tracker.shield(HAS_ROOM).safe_transitions().count();
            tracker.due(HAS_ROOM);
            _ = tracker.fire_if_safe(transition, HAS_ROOM).or(tracker.fire(transition));
        }
    }
    assert!(outcomes.iter().all(|&count| count > 200), "{outcomes:?}");
}
