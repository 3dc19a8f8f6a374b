//! Small files that were once misread or refused, each with its right value.

use std::path::{Path, PathBuf};

use svs::ErrorKind::Invalid;
use svs::{Model, Query};

use crate::{assert_error, properties, shape, verdict, verdicts};

pub fn fault(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/input/faults").join(name)
}

fn read(name: &str) -> Model {
    Model::read(fault(name)).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn nets_have_their_shapes() {
    for (name, expected) in [
        ("tina-one-line.net", "p=1 q=0; t: p -> q"),
        ("tina-margin.net", "p=1 q=0; t: p -> q"),
        ("lola-comment.lola", "p=1 q=0; t: p -> q"),
        ("tapaal-weight.tapn", "p=2 q=0; t: p*2 -> q"),
        ("jobs.ndr", "todo=2 done=0; work: todo -> done"),
        ("tagged.xml", "P0=1; T0: P0 ->"),
        ("module.pnml", "p=1; t: p ->"),
    ] {
        assert_eq!(shape(&read(name)), expected, "{name}");
    }
    assert!(read("padded.tgz").net().places().len() > 0);
}

#[test]
fn typed_formulas_have_their_verdicts() {
    for (net, text, holds) in [
        ("tina-one-line.net", "AG q <= 1", true),
        ("tina-lb-first.net", "EF fireable(go)", true),
        ("with-formula.lola", "EF done = 2", true),
        ("tapaal-orphan.tapn", "EF deadlock", false),
        ("loop.net", "a = 1 /\\ b = 0", true),
        ("loop.net", "E<> b == 1", true),
    ] {
        let model = read(net);
        assert_eq!(verdict(&model, &model.parse_formula(text).unwrap()), holds, "{text}");
    }
    assert!(read("tapaal-orphan.tapn").notes()[0].contains("drops transitions without arcs"));
}

#[test]
fn formula_files_have_their_verdicts() {
    for (net, file, expected) in [
        ("jobs.lola", "colon.task", "FT"),
        ("small.lola", "lola-implies.formula", "F"),
        ("jobs.lola", "two-lines.formula", "T"),
        ("jobs.lola", "keyword.task", "T"),
        ("jobs.lola", "comment.formula", "T"),
        ("jobs.lola", "names.formula", "T"),
        ("jobs.lola", "xor.formula", "T"),
        ("jobs.lola", "until.formula", "T"),
        ("jobs.lola", "release.formula", "T"),
        ("jobs.lola", "scope.formula", "T"),
        ("jobs.lola", "product.xml", "T"),
        ("jobs.lola", "difference.xml", "T"),
        ("two-parts.tapn", "exported.xml", "T"),
        ("tapaal-two.tapn", "tapaal-query-component.xml", "T"),
        ("tapaal-two.tapn", "tapaal-query-component-4.0.xml", "T"),
    ] {
        let model = read(net);
        let read = model.read_properties(fault(file)).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(verdicts(&model, &read), expected, "{file}");
    }
    let model = read("jobs.lola");
    let bound = &model.read_properties(fault("max.formula")).unwrap()[0];
    assert_eq!(bound.query, Query::UpperBound(vec![model.place("done").unwrap()]));
}

#[test]
fn saved_queries_have_their_verdicts() {
    for model in ["two-parts.tapn", "with-formula.lola"].map(read) {
        assert_eq!(verdicts(&model, &model.saved_queries().properties), "T");
    }
}

#[test]
fn refusals_give_the_true_cause() {
    let never_closed = ":2:1: broken XML: the <place> of line 2 is never closed";
    assert_error(Model::read(fault("unclosed.pnml")), Invalid, never_closed);
    let square = include_str!("faults/product.xml").replace(
        "<integer-constant>2</integer-constant>",
        "<tokens-count><place>todo</place></tokens-count>",
    );
    assert_error(properties(&read("jobs.lola"), "xml", &square), Invalid, "sums are linear");
}
