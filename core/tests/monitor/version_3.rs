//! A blob of the third format. It is never written again: each later reader must take it as it is.

use crc::{CRC_32_ISO_HDLC, Crc};
use svs_core::{
    BlobError, Fingerprint, FireError, Monitor, PlaceId, PropertyId, Tracker, TransitionId,
};

/// `version-3.svs` says what it holds.
const BLOB: &[u8] = include_bytes!("version-3.bin");
const NET: Fingerprint = Fingerprint::new(0xaf61_740c_ea61_19b2);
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
    let (crc, mut outcomes) = (Crc::<u32>::new(&CRC_32_ISO_HDLC), [0, 0]);
    for (at, byte) in
        (0..BLOB.len() - 4).flat_map(|at| [0, 1, 4, 0x80, 0xff].map(|byte| (at, byte)))
    {
        let mut blob = BLOB.to_vec();
        blob[at] = byte;
        let (body, checksum) = blob.split_last_chunk_mut().unwrap();
        *checksum = crc.checksum(body).to_le_bytes();
        let monitor = Monitor::from_bytes(&blob, NET);
        outcomes[usize::from(monitor.is_ok())] += 1;
        let Ok(monitor) = monitor else { continue };
        let mut tracker = Tracker::<3>::new(&monitor).unwrap();
        for transition in monitor.transitions().cycle().take(12) {
            tracker.shield(HAS_ROOM).safe_transitions().count();
            _ = tracker.fire_if_safe(transition, HAS_ROOM).or(tracker.fire(transition));
        }
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}
