//! Reading nets and formulas.

#[cfg(feature = "cli")]
mod commands;
mod convert;
mod dead;
mod display;
mod faults;
mod files;
mod formulas;
mod greatspn;
mod indices;
mod lola_formulas;
mod mist;
mod models;
mod mutations;
mod pnml;
mod priorities;
mod runs;
mod symmetric;
mod tapaal;
mod text_nets;
mod xml;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use svs::{Error, ErrorKind, Model, Property, Query, ReadOptions};
use svs_core::{Budget, Checker, Formula, Method, Net};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name)
}

/// A net on one line: `p=tokens/capacity ...; t: p*takes p!inhibitor -> p*gives; ...`.
fn shape(model: &Model) -> String {
    let net = model.net();
    let places = net.places().map(|place| {
        let capacity = net.capacity(place).map_or(String::new(), |most| format!("/{most}"));
        format!("{}={}{capacity}", net.place_name(place), net.initial_marking()[place.index()])
    });
    let mut parts = vec![places.collect::<Vec<_>>().join(" ")];
    for transition in net.transitions() {
        let (mut inputs, mut outputs) = (String::new(), String::new());
        for arc in net.arcs(transition) {
            let place = net.place_name(arc.place);
            let weighted = |weight| match weight {
                0 => String::new(),
                1 => format!(" {place}"),
                _ => format!(" {place}*{weight}"),
            };
            inputs += &weighted(arc.takes);
            inputs.extend(arc.inhibitor.map(|weight| format!(" {place}!{weight}")));
            outputs += &weighted(arc.gives);
        }
        parts.push(format!("{}:{inputs} ->{outputs}", net.transition_name(transition)));
    }
    parts.join("; ")
}

fn parse(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

fn read_with(text: &str, options: &ReadOptions) -> Result<Model, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Model::read_with(&file, options)
}

/// All that `next` leads to from `start`, which must be finite.
fn explore(start: &[u32], next: impl Fn(&[u32]) -> Vec<Vec<u32>>) -> BTreeSet<Vec<u32>> {
    let (mut seen, mut open) = (BTreeSet::new(), vec![start.to_vec()]);
    while let Some(marking) = open.pop() {
        if seen.insert(marking.clone()) {
            open.extend(next(&marking));
        }
    }
    seen
}

fn successors(net: &Net, marking: &[u32]) -> Vec<Vec<u32>> {
    net.transitions().filter_map(|transition| net.fire(transition, marking)).collect()
}

fn reachable(net: &Net) -> BTreeSet<Vec<u32>> {
    explore(net.initial_marking(), |marking| successors(net, marking))
}

/// Tina's text for three empty places, and four transitions with every kind of plain arc.
fn random_text(rng: &mut fastrand::Rng) -> String {
    let mut text = String::from_iter((0..3).map(|place| format!("pl p{place}\n")));
    for transition in 0..4 {
        let mut side = |signs: &[&str]| {
            let arc =
                |_| format!(" p{}{}{}", rng.u8(..3), signs[rng.usize(..signs.len())], rng.u8(..3));
            String::from_iter((0..2).map(arc))
        };
        text += &format!("tr t{transition}{} ->{}\n", side(&["*", "*", "?", "?-"]), side(&["*"]));
    }
    text
}

/// Such a net with tokens and capacities.
fn random_model(rng: &mut fastrand::Rng) -> Model {
    let mut model = parse(&random_text(rng));
    let capacities = Vec::from_iter(model.net().places().map(|place| (place, rng.u32(..5))));
    let tokens = Vec::from_iter(capacities.iter().map(|&(place, most)| (place, rng.u32(..=most))));
    model.change(&tokens, &capacities).unwrap();
    model
}

/// The cause is on the first line: the lines after it only quote the input.
#[track_caller]
fn assert_error<T>(result: Result<T, Error>, kind: ErrorKind, cause: &str) {
    let Err(error) = result else { panic!("accepted, but expected: {cause}") };
    let message = error.to_string();
    assert!(message.lines().next().unwrap().contains(cause), "{message}\nlacks: {cause}");
    assert_eq!(error.kind(), kind, "{message}");
}

/// Reads `text` from a file with this ending.
fn properties(model: &Model, ending: &str, text: &str) -> Result<Vec<Property>, Error> {
    let file = tempfile::NamedTempFile::with_suffix(format!(".{ending}")).unwrap();
    std::fs::write(&file, text).unwrap();
    model.read_properties(&file)
}

fn verdict(model: &Model, formula: &Formula) -> bool {
    Checker::new(model.net(), Method::Auto).check(formula, &Budget::unlimited()).unwrap().holds
}

/// A `T` or an `F` for each property.
fn verdicts(model: &Model, properties: &[Property]) -> String {
    let letter = |property: &Property| match &property.query {
        Query::Formula(formula) if verdict(model, formula) => 'T',
        Query::Formula(_) => 'F',
        other => panic!("{other:?} has no verdict"),
    };
    properties.iter().map(letter).collect()
}

fn on_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}
