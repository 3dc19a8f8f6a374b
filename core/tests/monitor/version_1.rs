//! A blob of the first format. It is never written again: each later reader must take it as it is.

use svs_core::{
    BlobError, Fingerprint, FireError, MarkingError, Monitor, PlaceId, PropertyId, Tracker,
    TransitionId,
};

/// `version-1.net` says what it holds.
const BLOB: &[u8] = include_bytes!("version-1.bin");
const NET: Fingerprint = Fingerprint::new(0x367a_698b_20a9_1343);
const CAN_FILL: PropertyId = PropertyId::new(0);
const HAS_STOCK: PropertyId = PropertyId::new(1);
const PACK: TransitionId = TransitionId::new(0);
const REFILL: TransitionId = TransitionId::new(1);

fn monitor() -> Monitor<'static> {
    Monitor::from_bytes(BLOB, NET).unwrap()
}

#[test]
fn it_gives_its_verdicts_at_any_alignment() {
    for offset in 0..8 {
        let area = [&[0; 8][..offset], BLOB, &[0xff; 9]].concat();
        assert_eq!(Monitor::from_bytes(&area[offset..], NET).err(), Some(BlobError::TrailingBytes));
        let monitor = Monitor::from_bytes(Monitor::blob_in(&area[offset..]).unwrap(), NET).unwrap();
        for (p, q) in (0..9).chain([u32::MAX]).flat_map(|p| (0..8).map(move |q| (p, q))) {
            assert_eq!(monitor.verdict(CAN_FILL, &[p, q]), (q <= 5).then_some(p / 2 + q >= 3));
            assert_eq!(monitor.verdict(HAS_STOCK, &[p, q]), (q <= 5).then_some(p >= 1));
        }
    }
}

#[test]
fn a_question_that_does_not_fit_is_unknown() {
    assert_eq!(monitor().verdict(PropertyId::new(2), &[6, 0]), None);
    assert_eq!(monitor().verdict(HAS_STOCK, &[6]), None);
    assert_eq!(monitor().verdict(HAS_STOCK, &[6, 0, 0]), None);
}

#[test]
fn each_fault_has_its_error() {
    let refusal = |bytes: &[u8]| Monitor::from_bytes(bytes, NET).err();
    let with = |at: usize, byte: u8| refusal(&[&BLOB[..at], &[byte], &BLOB[at + 1..]].concat());
    assert_eq!(with(0, b'X'), Some(BlobError::NotABlob));
    assert_eq!(with(4, 2), Some(BlobError::Version(2)));
    assert_eq!(with(28, 7), Some(BlobError::Damaged));
    assert_eq!(Monitor::from_bytes(BLOB, Fingerprint::new(1)).err(), Some(BlobError::OtherNet));
    for (at, byte) in BLOB.iter().enumerate() {
        assert_eq!(refusal(&BLOB[..at]), Some(BlobError::CutShort));
        assert!((0..8).all(|bit| with(at, byte ^ (1 << bit)).is_some()));
    }
}

#[test]
fn a_tracker_follows_firings_and_a_shield_looks_ahead() {
    let mut tracker = Tracker::<4>::new(&monitor()).unwrap();
    let mut other = tracker.clone();
    assert_eq!(tracker.fire(REFILL), Err(FireError::NotEnabled(PlaceId::new(0))));
    assert_eq!(tracker.fire(TransitionId::new(2)), Err(FireError::ForeignId));
    assert!(tracker.shield(HAS_STOCK).safe_transitions().eq([PACK]));
    let outcomes = [(); 3].map(|()| tracker.fire_if_safe(PACK, HAS_STOCK));
    assert_eq!(outcomes, [Ok(()), Ok(()), Err(FireError::Unsafe(HAS_STOCK))]);
    assert_eq!(tracker.shield(HAS_STOCK).verdict_after(PACK), Ok(Some(false)));
    assert!(!tracker.shield(PropertyId::new(2)).is_safe(PACK));
    other.fire(PACK).unwrap();
    assert_eq!((tracker.marking(), other.marking()), (&[2, 2][..], &[4, 1][..]));
}

#[test]
fn a_tracker_refuses_a_marking_that_the_net_cannot_have() {
    let start = |marking: &[u32]| Tracker::<2>::with_marking(&monitor(), marking).err();
    assert_eq!(Tracker::<1>::new(&monitor()).err(), Some(MarkingError::TooManyPlaces));
    assert_eq!(start(&[1]), Some(MarkingError::WrongLength));
    assert_eq!(start(&[1, 6]), Some(MarkingError::AboveCapacity(PlaceId::new(1))));
    assert_eq!(start(&[u32::MAX, 5]), None);
}
