//! Formulas about runs: LTL, fairness and the past.

use svs::{ErrorKind, Model};
use svs_core::Formula;

use crate::{assert_error, parse, properties, verdict, verdicts};

const NET: &str = "pl p (1) \n tr a p -> q \n tr b q -> p \n tr c q -> r";

#[test]
fn each_spelling_has_its_reading_which_displays_as_itself() {
    let model = parse(NET);
    let readings: [(&str, &[&str]); 16] = [
        (
            "A (G F a)",
            &[
                "A G F a",
                "AGF a",
                "A(GF a)",
                "A[] <> a",
                "[]<> a",
                "G F a",
                "AG F a",
                "always eventually a",
            ],
        ),
        ("E (F G a)", &["E<> [] a", "EFG a", "E[F G a]"]),
        (
            "A (G ((!a) || (F b)))",
            &["A G (a -> F b)", "AG (a -> <> b)", "a --> b", "[] (a -> F b)"],
        ),
        ("AX a", &["A X a", "A (X a)", "A[X a]"]),
        ("A (!X !a)", &["X a"]),
        ("AF !a", &["A !G a", "A (!(G a))"]),
        ("A[a && b U c || a]", &["A (a && b U c || a)"]),
        ("A ((F a) U b)", &["A (F a U b)", "F a U b"]),
        ("E (a && (b R (X c)))", &["E (a && (b R X c))"]),
        ("A ((a W b) <-> (G c))", &["(a W b) <-> G c"]),
        ("A (G F (EX a))", &["A G F EX a"]),
        ("AG once p >= 1", &["A G once p >= 1"]),
        (
            "!fired(a, b) || previously (!fired(c) since fired(a))",
            &["fired(a, b) -> previously (!fired(c) since fired(a))"],
        ),
        ("(historically a) && b", &[]),
        ("((once a) since b)", &["once a since b"]),
        ("controllable(!fired(c), once b)", &[]),
    ];
    for (shown, spellings) in readings {
        let display = |text: &str| {
            let formula = model.parse_formula(text).unwrap_or_else(|error| panic!("{error}"));
            let plain = |text: String, t| text.replace(&format!("fireable({t})"), t);
            ["a", "b", "c"]
                .into_iter()
                .fold(model.display(&formula).to_string(), plain)
                .replace("(!a)", "!a")
        };
        let shown = shown.replace("(!a)", "!a");
        spellings.iter().for_each(|spelling| assert_eq!(display(spelling), shown, "{spelling}"));
        assert_eq!(display(&shown), shown);
    }
}

#[test]
fn no_word_of_runs_is_reserved() {
    let model = parse("pl once (1) \n pl F \n pl since \n tr G once -> F \n tr fired F -> since");
    let pairs = [
        ("once once >= 1", "once once >= 1"),
        ("F >= 1 since since >= 1", "(F >= 1 since since >= 1)"),
        ("A G F F <> 1", "A (G F F != 1)"),
        ("E[G U fired]", "E[fireable(G) U fireable(fired)]"),
        ("G G", "A (G fireable(G))"),
        ("fired(fired)", "fired(fired)"),
    ];
    for (typed, shown) in pairs {
        assert_eq!(model.display(&model.parse_formula(typed).unwrap()).to_string(), shown);
    }
}

#[test]
fn what_tools_read_in_different_ways_is_refused() {
    let model = parse(NET);
    let faults = [
        ("A G F a && b", "write `(A G F a) && b` or `A G (F a && b)`"),
        ("once a || b", "ambiguous"),
        ("A (G a && F b)", "ambiguous"),
        ("a && b U c", "how far `U` reaches"),
        ("A G (a U b || c)", "how far `U` reaches"),
        ("A (a && X b U c)", "how far `U` reaches"),
        ("A (a U b U c)", "how far `U` reaches"),
        ("a -> b since c", "how far `since` reaches"),
        ("a && b --> c", "how far `-->` reaches"),
        ("AG a --> b", "`(AG a) --> b` or `AG (a --> b)`"),
        ("once F a", "may not look ahead"),
        ("(EX a) since b", "may not look ahead"),
        ("controllable(G a)", "needs `A` or `E`"),
        ("A once a", "needs a temporal operator"),
        ("fired", "needs transitions in brackets"),
    ];
    for (typed, cause) in faults {
        assert_error(model.parse_formula(typed), ErrorKind::Invalid, cause);
    }
}

/// In a dead marking `AX false` holds, and in LTL the marking is its own successor.
#[test]
fn a_file_says_whether_a_next_step_is_one_of_ltl() {
    const NEXT: &str = "<formula><all-paths><next><false/></next></all-paths></formula>";
    let listed = |id| format!("<property><id>{id}</id>{NEXT}</property>");
    let set = ["N-LTLCardinality-00", "N-CTLCardinality-00"].map(listed).concat();
    let model = parse("pl p");
    let read = properties(&model, "xml", &format!("<property-set>{set}</property-set>"));
    assert_eq!(verdicts(&model, &read.unwrap()), "FT");
    let read = properties(&model, "formula", "X FALSE : A X FALSE : A (X FALSE OR X p = 1)");
    assert_eq!(verdicts(&model, &read.unwrap()), "FTF");

    let saved = |logic| format!("<query name='{logic}' type='{logic}'>{NEXT}</query>");
    let net = "<net id='N' type='P/T net'><place id='p' name='p' initialMarking='0' invariant='&lt; inf'/></net>";
    let tapaal = format!(
        "<pnml xmlns='http://www.informatik.hu-berlin.de/top/pnml/ptNetb'>{net}{}<feature isGame='false' isTimed='false'/></pnml>",
        ["LTL", "CTL"].map(saved).concat()
    );
    let model = parse(&tapaal);
    assert_eq!(verdicts(&model, &model.saved_queries().properties), "FT");
}

#[test]
fn fairness_comes_from_the_model_and_does_not_show() {
    let holds = |model: &Model, text| verdict(model, &model.parse_formula(text).unwrap());
    let mut model = parse(NET);
    let escape = [model.transition("c").unwrap()];
    model.set_fair(&escape);
    assert!(!holds(&model, "AF r == 1"));
    model.set_strongly_fair(&escape);
    assert!(holds(&model, "AF r == 1") && holds(&model, "F G r == 1"));
    assert_eq!(model.display(&model.parse_formula("AF r == 1").unwrap()).to_string(), "AF r == 1");
    assert!(matches!(model.parse_formula("EF r == 1"), Ok(Formula::EF(_))));

    // Each instance is fair by itself, and its alternatives are one.
    let text = "place n <= 1\nplace done[0..2] <= 1\ntransition up: -> n\ntransition down: n ->
transition finish[i: 0..2]: -> done[i] reset n\nfair finish";
    assert!(holds(&parse(text), "AF done == 2"));
    assert!(!holds(&parse(&format!("{text}[1]")), "AF done == 2"));

    let lola = "PLACE p, q; MARKING p; TRANSITION idle CONSUME p; PRODUCE p; TRANSITION go WEAK FAIR CONSUME p; PRODUCE q;";
    let model = parse(lola);
    assert_eq!(
        verdicts(
            &model,
            &properties(&model, "formula", "F q = 1 : A F G q = 1 : A F q = 1").unwrap()
        ),
        "TTF"
    );
}
