//! Seeded damage to sound input: each reader answers with a value or an error, never a panic.

use std::fs;

use fastrand::Rng;
use svs::{Error, Model};

use crate::faults::fault;
use crate::{files, fixture, greatspn, mist, tapaal, text_nets, xml};

/// Set `SVS_MUTATIONS` for a longer run.
fn rounds() -> u64 {
    std::env::var("SVS_MUTATIONS").map_or(500, |rounds| rounds.parse().unwrap())
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "<", ">", "/>", "</", "\"", "'", "&", "&#0;", "<!--", "<![CDATA[", "<!DOCTYPE ", "<page>", "(",
    ")", "[", "]", "{", "}", "\\", "-", "->", "*", "?", "!", ",", ";", ":", "#", "\n", "\r", " ", "é",
    "≤", "ß", "\u{feff}", "0", "4294967295", "99999999999999999999", "EF ", " U ", "A", "\ntr ",
    " pl ", "%", "/*", "=", " XOR ", "NOT ", "<>", "[]", "FORMULA ", "\ne ", " in ", "<?", "&#x",
    "..", "\nplace ", " reset ", " priority ", " if ", " all(i: 0..2) ", " sum(",
];

pub fn mutate(sample: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.u8(1..4) {
        let start = rng.usize(..=bytes.len());
        let longest = [2, 10, 200][rng.usize(..3)];
        let end = bytes.len().min(start + rng.usize(..longest));
        let other = rng.usize(..sample.len());
        let replacement = match rng.u8(..6) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => bytes[start..end].repeat(rng.usize(2..5)),
            3 => sample[other..sample.len().min(other + longest)].to_vec(),
            _ => PIECES[rng.usize(..PIECES.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Both outcomes must occur, or the mutations are too mild or too wild to test much.
fn survives<T>(sample: &[u8], read: impl Fn(&[u8]) -> Result<T, Error>) {
    assert!(read(sample).is_ok());
    let refusals = (0..rounds()).filter(|&seed| {
        let refusal = read(&mutate(sample, &mut Rng::with_seed(seed))).err();
        let is_short =
            |error: &Error| error.to_string().split("\n\nerror: ").all(|one| one.len() < 2_000);
        refusal.inspect(|error| assert!(is_short(error), "{error}")).is_some()
    });
    assert!((1..rounds()).contains(&(refusals.count() as u64)));
}

#[test]
fn nets() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let fixtures = ["dma.pnml", "readers-writers.net", "two-locks.lola"];
    let mut samples = fixtures.map(|name| fs::read(fixture(name)).unwrap()).to_vec();
    samples.push(tapaal::with_queries().into());
    samples.extend([crate::symmetric::sample(), tapaal::COLOURED.into()].map(Vec::from));
    samples.extend([mist::MUTEX, text_nets::DRAWING, xml::ORNATE].map(Vec::from));
    samples.extend([greatspn::WORKSHOP, text_nets::PRIORITIES, mist::TRANSFER].map(Vec::from));
    samples.extend(["with-formula.lola", "padded.tgz"].map(|name| fs::read(fault(name)).unwrap()));
    samples.push(include_bytes!("samples/subprocess.pnml").into());
    samples.push(files::tar(&[(&format!("{}/model.pnml", "a".repeat(120)), "pl p")]));
    samples.push("tr t p -> q".encode_utf16().flat_map(u16::to_le_bytes).collect());
    for sample in samples {
        survives(&sample, |bytes| {
            fs::write(&file, bytes).unwrap();
            Model::read(&file).map(|model| (model.saved_queries(), model.given()))
        });
    }
}

/// Damage to a whole project mostly breaks its XML, so each expression is damaged by itself too.
#[test]
fn greatspn_expressions() {
    for expression in [
        "Min[N, 2]",
        "w != w1 || t in Sharp",
        "circular w{1..N}",
        "enum {saw} is Sharp + {mallet} is Blunt",
        "2&lt;saw&gt; + &lt;Blunt&gt;",
        "&lt;w,t&gt;",
    ] {
        survives(expression.replace("&lt;", "<").replace("&gt;", ">").as_bytes(), |bytes| {
            let damaged = String::from_utf8_lossy(bytes).replace('&', "&amp;").replace('<', "&lt;");
            Model::parse(&greatspn::WORKSHOP.replacen(expression, &damaged, 1))
        });
    }
}

#[test]
fn models() {
    for sample in [crate::models::SAMPLE.into(), fs::read(fixture("models/battery.svs")).unwrap()] {
        survives(&sample, |bytes| {
            let model = Model::parse(&String::from_utf8_lossy(bytes));
            let model = model.inspect_err(|error| assert!(error.position().is_some(), "{error}"));
            model.map(|model| model.saved_queries())
        });
    }
}

#[test]
fn formulas() {
    let model = Model::read(fixture("mutex.pnml")).unwrap();
    let typed =
        "!A[t0 -> 2*(p0 - \"p1\") <= 3 U E(F is-fireable(t1, t3))] and (t0 <-> AGEF p2 = 1)";
    survives(typed.as_bytes(), |bytes| model.parse_formula(&String::from_utf8_lossy(bytes)));
    let typed = "controllable(A[] (p0 + p1) % 2 == 0, E[t0 W t1 xor t3] /\\ A(t0 R E<> t1))";
    survives(typed.as_bytes(), |bytes| model.parse_formula(&String::from_utf8_lossy(bytes)));
    let typed = "A (G (fired(t0) -> F (p0 == 1 W X once (t1 since t0)))) || ([]<> t0 --> t1)";
    survives(typed.as_bytes(), |bytes| model.parse_formula(&String::from_utf8_lossy(bytes)));
    survives(b"p0, p?,\"p1\",*", |bytes| model.places_matching(&String::from_utf8_lossy(bytes)));

    let file = tempfile::NamedTempFile::with_suffix(".task").unwrap();
    let lola = b"FORMULA /* a */ A G (p0 # 1 XOR NOT E (FIREABLE(t0) R 2 * p1>=1) -> INITIAL) {b}
        : REACHABLE EX DEADLOCK <-> TRUE; : MAX(p0 + p1)";
    let list = fs::read(fixture("mutex.txt")).unwrap();
    for sample in [&list[..], lola, include_bytes!("samples/properties.xml")] {
        survives(sample, |bytes| {
            fs::write(&file, bytes).unwrap();
            model.read_properties(&file)
        });
    }
}
