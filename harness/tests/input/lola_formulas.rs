//! LoLA's grammar of formulas, and how it is told from ours.

use svs::ErrorKind::{Invalid, Limit, Unsupported};
use svs::{Model, Query};

use crate::{assert_error, parse, properties};

const NET: &str = "PLACE p, q, r, p-1, A, x.<1|a>; MARKING p: 2;
    TRANSITION t[0] CONSUME p; PRODUCE q;\n";

fn texts(model: &Model, ending: &str, text: &str) -> Vec<String> {
    let read = properties(model, ending, text).unwrap_or_else(|error| panic!("{error}"));
    read.iter().map(|property| model.display_query(&property.query).to_string()).collect()
}

#[test]
fn a_formula_means_what_it_does_in_lola() {
    let model = parse(NET);
    for (lola, ours) in [
        ("p = 1 -> q = 1 -> r = 1", "(p = 1 -> q = 1) -> r = 1"),
        ("p = 1 OR q = 1 XOR r = 1", "(p = 1 || q = 1) xor r = 1"),
        ("p = 1 XOR q = 1 OR r = 1", "(p = 1 xor q = 1) || r = 1"),
        ("p = 1 OR q = 1 AND NOT r = 1 -> TRUE", "(p = 1 || (q = 1 && r != 1)) -> true"),
        ("EF p = 1 AND q = 1", "(EF p = 1) && q = 1"),
        ("REACHABLE p = 1 AND q = 1", "EF (p = 1 && q = 1)"),
        ("FORMULA IMPOSSIBLE\n  DEADLOCK; { a } remark }", "AG !deadlock"),
        ("A ((p # 1 UNTIL /* : */ FIREABLE(t[0])))", "A[p != 1 U \"t[0]\"]"),
        ("E NOT (p > 0 U q > 0)", "E[!(p > 0) R !(q > 0)]"),
        ("EXPATH [p > 0 UNTIL q > 0]", "E[p > 0 U q > 0]"),
        ("A NOT F p > 0", "AG !(p > 0)"),
        ("A G A + x.<1|a> <= 2 * p", "AG \"A\" + \"x.<1|a>\" <= 2*p"),
        ("p-1 > p - 1", "\"p-1\" > p - 1"),
        ("AGEF p>=1", "AG EF p >= 1"),
        ("MAX(p + 2*q)", "max(p + q + q)"),
        (
            "INITIAL",
            "p = initial(p) && q = initial(q) && r = initial(r) && \"p-1\" = initial(\"p-1\") \
             && \"A\" = initial(\"A\") && \"x.<1|a>\" = initial(\"x.<1|a>\")",
        ),
    ] {
        let expected = model.display_query(&model.parse_query(ours).unwrap()).to_string();
        assert_eq!(texts(&model, "formula", lola), [expected], "{lola}");
    }
}

#[test]
fn the_ending_or_the_content_chooses_the_grammar() {
    let (model, arrows) = (parse(NET), "p > 0 -> q > 0 -> r > 0");
    let (ours, lolas) = (["p == 0 || q == 0 || r >= 1"], ["!(p == 0 || q >= 1) || r >= 1"]);
    assert_eq!(texts(&model, "txt", arrows), ours);
    assert_eq!(texts(&model, "task", arrows), lolas);
    assert_eq!(texts(&model, "ctl", &format!("FORMULA {arrows}")), lolas);
    assert_eq!(texts(&model, "ctl", &format!("name: {arrows}")), ours);
    assert_error(properties(&model, "ctl", arrows), Invalid, "two readings");
    for ending in ["txt", "ctl"] {
        assert_error(properties(&model, ending, "AG p = 0 : EF q = 2"), Invalid, "two readings");
        assert_eq!(texts(&model, ending, "AG (p\n + q = 2)"), ["AG p + q == 2"]);
    }
    assert_eq!(texts(&model, "formula", "a: p >= 1 && q >= 1\nb: deadlock").len(), 2);
}

#[test]
fn what_cannot_be_checked_is_named() {
    for (text, kind, cause) in [
        ("REACHABLE p = oo", Unsupported, "`oo`"),
        ("EF p = oo : EF q = 2", Unsupported, "`oo`"),
        ("AG s = 0 : EF q = 2", Invalid, "`s`"),
        ("EF p = 1 :", Invalid, "expected a formula"),
        ("EF p = 1 /* open", Invalid, "`/*`"),
        (&format!("{}p = 1", "p = 1 -> ".repeat(5_000)), Limit, "nested deeper"),
    ] {
        assert_error(properties(&parse(NET), "task", text), kind, cause);
    }
}

#[test]
fn a_net_may_end_with_its_formulas() {
    let model = parse(&format!("{NET} FORMULA EF p = oo : EF q = 2 : EF s = 1 : MAX(q)"));
    let saved = model.saved_queries();
    let ids: Vec<_> = saved.properties.iter().map(|property| &property.id).collect();
    assert_eq!(ids, ["EF q = 2", "MAX(q)"]);
    assert!(matches!(saved.properties[1].query, Query::UpperBound(_)));
    assert!(saved.notes[0].contains("`oo`") && saved.notes[1].contains("`s`"), "{saved:?}");
    let late = format!("{NET} FORMULA EF q = 2 TRANSITION u CONSUME p; PRODUCE r;");
    assert_error(Model::parse(&late), Invalid, "must be last");
}
