//! Typed formulas and properties files.

use fastrand::Rng;
use svs::ErrorKind::{Invalid, Limit};
use svs::{Model, Property, Query};
use svs_core::{Formula, PlaceId, TransitionId};

use crate::{assert_error, fixture, on_small_stack, parse, properties, verdict};

fn model() -> Model {
    parse(
        r#"tr t p -> q
           tr go : launch buffer -> EF A not {3} {a "b"\\} {x-y} {p-1}
           pl p : twin
           pl q : twin
           pl buffer : p"#,
    )
}

#[test]
fn each_construct_means_its_formula() {
    let (p, q, t) = (PlaceId::new(0), PlaceId::new(1), TransitionId::new(0));
    let dead = || Formula::Deadlock;
    for (text, expected) in [
        ("p + 2*q <= q + 3", (p + 2 * q).at_most(q + 3)),
        ("p < 1 || p > q", p.less_than(1) | p.greater_than(q)),
        ("p == 1", p.equals(1)),
        ("p != 4294967295", !p.equals(u32::MAX)),
        ("fireable(t, launch)", Formula::Fireable(vec![t, TransitionId::new(1)])),
        ("true -> false", Formula::True.implies(Formula::False)),
        ("EX AX EF deadlock", Formula::ex(Formula::ax(Formula::ef(dead())))),
        ("AF EG AG !deadlock", Formula::af(Formula::eg(Formula::ag(!dead())))),
        ("E[true U deadlock]", Formula::eu(Formula::True, dead())),
        ("A[true U deadlock]", Formula::au(Formula::True, dead())),
        ("controllable(true)", Formula::controllable(Formula::True, [])),
        ("controllable(deadlock, p > 0, q > 1)", {
            Formula::controllable(dead(), [p.greater_than(0), q.greater_than(1)])
        }),
        ("p % 3 == 2", p.leaves(2, 3.try_into().unwrap())),
    ] {
        assert_eq!(model().parse_formula(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn spellings_and_precedence() {
    let model = model();
    for (text, same) in [
        ("!t && go || deadlock -> t", "(((!t) && go) || deadlock) -> t"),
        ("t || go && deadlock", "t || (go && deadlock)"),
        ("t -> go -> deadlock", "!t || !go || deadlock"),
        ("t <-> go", "(t && go) || (!t && !go)"),
        ("t || go <-> deadlock -> t", "(t || go) <-> (!deadlock || t)"),
        ("!p >= 1", "!(p >= 1)"),
        ("t && EF p >= 1", "t && (EF (p >= 1))"),
        ("E[EF t U go] && t", "(E[(EF t) U go]) && t"),
        ("NOT t AND p = 1 or not DEADLOCK;", "!fireable(t) && p == 1 || !deadlock"),
        ("ag ef p <> 1 # comment", "AG EF p != 1"),
        ("AGEF t", "AG EF t"),
        ("ALLPATH ALWAYS EXPATH NEXTSTATE t", "AG EX t"),
        ("A (G (E (t U go)))", "AG E[t U go]"),
        ("REACHABLE FIREABLE(t)", "EF t"),
        ("is-fireable(\"t\") & tokens-count(p, q) ≤ 2", "t && p + q <= 2"),
        ("(p + q) * 2 - 1 >= -(q - 3)", "2*p + 3*q >= 4"),
        ("((p) >= (1))", "p >= 1"),
        ("EF EF >= 1", "EF \"EF\" >= 1"),
        ("A + not >= 1", "\"A\" + \"not\" >= 1"),
        ("x-y>=1", "\"x-y\" >= 1"),
        ("p-q>=1", "p >= q + 1"),
        ("t /\\ go \\/ deadlock", "t && go || deadlock"),
        ("A[] E<> t", "AG EF t"),
        ("E[] A<> p >= 1", "EG AF p >= 1"),
        ("A <> p", "\"A\" != p"),
        ("t && go ^ deadlock", "(t && go) <-> !deadlock"),
        ("t xor go -> deadlock", "(t <-> !go) -> deadlock"),
        ("(p - q) % 3 != 1", "!((p + 2*q) % 3 == 1)"),
    ] {
        let parse = |text| model.parse_formula(text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(parse(text), parse(same), "{text}");
    }
}

/// Each operator against its own greatest fixpoint, on graphs with dead ends and cycles.
#[test]
fn release_and_weak_until_hold_on_the_right_runs() {
    const STATES: usize = 4;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let next = [(); STATES].map(|()| rng.u8(..16) & rng.u8(..16));
        let (f, g) = (rng.u8(..16), rng.u8(..16));
        let states = |set: u8| (0..STATES).filter(move |state| set >> state & 1 == 1);
        let mut net = "pl s0 (1) pl s1 pl s2 pl s3".to_owned();
        for (from, to) in (0..STATES).flat_map(|from| states(next[from]).map(move |to| (from, to)))
        {
            net += &format!(" tr t{from}{to} s{from} -> s{to}");
        }
        let model = parse(&net);
        let atom = |set| states(set).fold("0".into(), |sum, s| format!("{sum} + s{s}")) + " > 0";
        for (quantifier, operator) in [("E", "W"), ("A", "W"), ("E", "R"), ("A", "R")] {
            let holds = (0..=STATES).fold(15, |set: u8, _| {
                let stays = |&state: &usize| match quantifier {
                    "E" => next[state] == 0 || next[state] & set != 0,
                    _ => next[state] & !set == 0,
                };
                let goes_on = (0..STATES).filter(stays).fold(0, |set, state| set | 1 << state);
                if operator == "W" { g | (f & goes_on) } else { g & (f | goes_on) }
            });
            let text = format!("{quantifier}[{} {operator} {}]", atom(f), atom(g));
            let formula = model.parse_formula(&text).unwrap();
            assert_eq!(verdict(&model, &formula), holds & 1 == 1, "{text} in {net}");
        }
    }
}

/// The tree's debug form has a word for each node.
#[test]
fn no_operator_copies_an_operand() {
    let model = model();
    let nested = |open: &str, close: &str| format!("{}t{}", open.repeat(25), close.repeat(25));
    let lola = |open, close| nested(open, close).replace('t', "FIREABLE(t)");
    let xml = |name: &str| {
        let formula = nested(&format!("<{name}><true/>"), &format!("</{name}>"));
        let formula = formula.replace("/>t<", "/><deadlock/><");
        format!(
            "<property-set><property><id>x</id><formula>{formula}</formula></property></property-set>"
        )
    };
    for (ending, text) in [
        ("txt", nested("(go <-> ", ")")),
        ("txt", nested("((EF ", ") xor go)")),
        ("txt", nested("go xor ", "")),
        ("txt", nested("E[go W ", "]")),
        ("txt", nested("A[", " W go]")),
        ("txt", nested("A[go R ", "]")),
        ("task", lola("p = 1 XOR ", "")),
        ("task", lola("p = 1 <-> ", "")),
        ("xml", xml("equivalence")),
        ("xml", xml("exclusive-disjunction")),
    ] {
        let read = properties(&model, ending, &text).unwrap_or_else(|error| panic!("{error}"));
        assert!(format!("{:?}", read[0].query).len() < 50 * text.len(), "{text}");
    }
}

#[test]
fn a_large_equivalence_has_its_truth_table() {
    let model = model();
    for (left, right) in [(true, true), (true, false), (false, true), (false, false)] {
        let holds = |sign| {
            let formula =
                model.parse_formula(&format!("{}{left} {sign} {right}", "!!".repeat(20))).unwrap();
            crate::verdict(&model, &formula)
        };
        assert_eq!((holds("<->"), holds("xor")), (left == right, left != right));
    }
}

#[test]
fn a_quoted_id_finds_its_place_before_any_name() {
    let model = model();
    for place in model.net().places() {
        for name in [model.net().place_name(place), model.place_name(place)] {
            let text = format!("{} >= 1", Model::quote(name));
            assert_eq!(model.parse_formula(&text).unwrap(), place.at_least(1), "{text}");
        }
    }
}

#[test]
fn mistakes_are_explained() {
    for (text, cause) in [
        ("EF t && go", "`(EF t) && go` or `EF (t && go)`"),
        ("AG (!EF p >= 1 -> (t)) ", "`(EF p >= 1) -> (t)` or `EF (p >= 1 -> (t))`"),
        ("E[AG t or go U t]", "`(AG t) or go` or `AG (t or go)`"),
        ("twin >= 1", "ambiguous: use one of the ids `p`, `q`"),
        ("bufer >= 1", "did you mean `buffer`?"),
        ("fireable(lanch)", "did you mean `launch`?"),
        ("EF deadlok", "did you mean `deadlock`?"),
        ("fireable(q)", "`q` is a place, not a transition"),
        ("EF buffer", "needs a comparison"),
        ("3 >= 1", "the place is written \"3\""),
        ("p-1 >= 1", "a name and a difference"),
        ("p >= 4294967296", "too large"),
        ("65536 * 65536 * p >= 1", "too large"),
        ("p >= 1.5", "fractional"),
        ("p * q >= 1", "must be a number"),
        ("1 <= p <= 2", "do not chain"),
        ("p >= q#2", "unexpected '#'"),
        ("(t", "expected `)`"),
        ("E[t U go)", "expected `]`"),
        ("\"p >= 1", "never closed"),
        ("", "expected a formula"),
        ("E p >= 1", "`E`"),
        ("t || go xor t", "ambiguous"),
        ("p % 0 == 0", "a modulus of 1 or more"),
        ("p % 2 == 2", "a remainder below 2"),
        ("p + q % 2 == 0", "`(a + b) % 3 == 1`"),
        ("max(p)", "asks for a number"),
        ("EF max(p) > 1", "stands alone"),
    ] {
        assert_error(model().parse_formula(text), Invalid, cause);
    }
    let error = model().parse_formula("EF p >= )").unwrap_err().to_string();
    assert_eq!(
        error,
        "column 9: expected a place or a number, found `)`\n  EF p >= )\n          ^"
    );
}

#[test]
fn depth_is_limited_and_length_is_not() {
    on_small_stack(|| {
        let model = model();
        let of_ctl = [("(", ")"), ("!", ""), ("EX ", ""), ("E[t U ", "]"), ("A(G ", ")")];
        for (open, close) in of_ctl.into_iter().chain([("X ", ""), ("(t U ", ")"), ("once ", "")]) {
            let nested = |depth| format!("{}p >= 1{}", open.repeat(depth), close.repeat(depth));
            assert!(model.parse_formula(&nested(1_000)).is_ok(), "{open}");
            assert_error(model.parse_formula(&nested(50_000)), Limit, "nested deeper");
        }
        let sum = format!("p >= {}1{}", "(".repeat(50_000), ")".repeat(50_000));
        assert_error(model.parse_formula(&sum), Limit, "nested deeper");
        assert!(model.parse_formula(&("t xor ".repeat(900) + "t")).is_ok());
        assert_error(model.parse_formula(&("t xor ".repeat(50_000) + "t")), Limit, "nested deeper");
        for link in ["TRUE XOR ", "TRUE <-> ", "TRUE XOR TRUE OR "] {
            let text = link.repeat(50_000) + "TRUE";
            assert_error(
                properties(&model, "task", &format!("FORMULA {text}")),
                Limit,
                "nested deeper",
            );
        }
        assert_error(model.parse_formula(&"!".repeat(3_000_000)), Limit, "longer than");
        for link in ["t && ", "t || ", "t -> ", "p + "] {
            assert!(model.parse_formula(&(link.repeat(20_000) + "p >= 1")).is_ok(), "{link}");
        }
        let xml = |depth| {
            let (open, close) = ("<exists-path><next>", "</next></exists-path>");
            let formula = format!("{}<true/>{}", open.repeat(depth), close.repeat(depth));
            let property = format!("<property><id>x</id><formula>{formula}</formula></property>");
            properties(&model, "txt", &format!("<property-set>{property}</property-set>"))
        };
        assert!(xml(1_000).is_ok());
        assert_error(xml(50_000), Limit, "nested deeper");
    });
}

#[test]
fn a_text_file_has_one_formula_a_line() {
    let model = model();
    let text =
        "# note: a comment\r\n\r\n  first one : EF t\r\nAG t // a: b\r\n\"a:b\": t\r\n\"p\" >= 1";
    let read = properties(&model, "txt", text).unwrap();
    let expected =
        [("first one", "EF t"), ("AG t", "AG t"), ("a:b", "t"), ("\"p\" >= 1", "p >= 1")].map(
            |(id, text)| Property::new(id, Query::Formula(model.parse_formula(text).unwrap())),
        );
    assert_eq!(read, expected);

    assert_eq!(properties(&model, "txt", "t\n\nx: t &&\nt").unwrap_err().position(), Some((3, 8)));
    assert_error(properties(&model, "txt", "x: t\nx: go"), Invalid, "two formulas are named `x`");
    assert_error(properties(&model, "txt", "# nothing"), Invalid, "no formula");
}

#[test]
fn the_contests_xml_is_read() {
    let model = Model::read(fixture("mutex.pnml")).unwrap();
    let typed = |text| Query::Formula(model.parse_formula(text).unwrap());
    let text = include_str!("samples/properties.xml");
    let expected = [
        Property::new("until", typed("E[!deadlock U fireable(t3, t4) || AX false]")),
        Property::new("sum", typed("AG p3 + p4 <= 1")),
        Property::new("bound", Query::UpperBound(vec![PlaceId::new(0), PlaceId::new(2)])),
    ];
    assert_eq!(properties(&model, "txt", text).unwrap(), expected);

    for (from, to, kind, cause) in [
        ("<false/>", "<false/><true/>", Invalid, "too many"),
        ("<deadlock/>", "", Invalid, "lacks an operand"),
        ("<deadlock/>", "<is-live/>", Invalid, "property `until`: <is-live>"),
        (">p4<", ">p9<", Invalid, "no place `p9`"),
        (">1<", ">4294967296<", Invalid, "too large"),
    ] {
        assert_error(properties(&model, "txt", &text.replace(from, to)), kind, cause);
    }
}
