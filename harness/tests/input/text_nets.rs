//! Tina's `.net` and `.ndr`, and LoLA's `.lola`.

use svs::ErrorKind::{Coloured, Invalid, Priorities, Unsupported};
use svs::{Model, ReadOptions};

use crate::{assert_error, parse, reachable, read_with, shape};

#[test]
fn tina_is_read() {
    for (text, expected) in [
        ("net n\ntr t p*2 -> q\npl p (3)", "p=3 q=0; t: p*2 -> q"),
        ("# note\ntr t : label [0,w[ p?2 q?-3 ->", "p=0 q=0; t: p*2 q!3 -> p*2"),
        ("pl p (2K) t*1M -> u v?-1", "p=2000; t: -> p*1000000; u: p ->; v: p!1 ->"),
        ("tr {a \\} # b} {x y} -> p'", "x y=0 p'=0; a } # b: x y -> p'"),
        ("tr t p p\n  -> q\ntr t q ->\ntr u", "p=0 q=0; t: p*2 q -> q; u: ->"),
        ("net n tr t p -> q tr u q -> p pl q (1)", "p=0 q=1; t: p -> q; u: q -> p"),
        ("tr t p -> q lb t go nt n 1 {x} net n", "p=0 q=0; t: p -> q"),
        ("tr\nt\np\n->\nna2 {pl}", "p=0 na2=0 pl=0; t: p -> na2 pl"),
        ("tr t p -> net\ntr u -> pr", "p=0 net=0 pr=0; t: p -> net; u: -> pr"),
        ("tr t net -> pl\nnt n1 1 {two\nlines}", "net=0 pl=0; t: net -> pl"),
    ] {
        assert_eq!(shape(&parse(text)), expected);
    }
    let model = parse("pl p : first\ntr t\nlb t {go on}");
    assert!(model.place("first").is_ok() && model.transition("go on").is_ok());
}

/// `a` outranks `c` only through `b`, which is never enabled. `d` is beside them all.
pub const PRIORITIES: &str =
    "pl p (1) tr a p -> qa tr b p*2 -> qb tr c p -> qc tr d p -> qd\npr a > b\npr c < b";

#[test]
fn tinas_priorities_are_a_partial_order() {
    let ends = |model: Model| {
        let (net, markings) = (model.net(), reachable(model.net()));
        let marked = net.places().filter(|p| markings.iter().any(|marking| marking[p.index()] > 0));
        Vec::from_iter(marked.map(|place| net.place_name(place))).join(" ")
    };
    assert_eq!(ends(parse(PRIORITIES)), "p qa qd");
    assert_eq!(ends(parse(&format!("{PRIORITIES} pr d b > a c").replace("pr a > b", ""))), "p qd");
    let model = read_with(PRIORITIES, &ReadOptions::default().ignore_priorities(true)).unwrap();
    assert!(model.notes()[0].starts_with("priorities are ignored"));
    assert_eq!(ends(model), "p qa qc qd");
    let drawing = "p 0 0 p 1 n\np 0 0 q 0 n\nt 0 0 a 0 w n\nt 0 0 b 0 w n\n\
        e p a 1 n\ne p b 1 n\ne b q 1 n\n";
    assert_eq!(ends(parse(&format!("{drawing}e a b 1 n"))), "p");
    assert_eq!(ends(parse(&format!("{drawing}e b 0.1 5.0 a 0.2 6.0 1 n"))), "p q");
}

/// A transition that is not yet due holds back none below it, so its priority goes with its time.
#[test]
fn time_is_dropped_only_on_request() {
    let options = ReadOptions::default().ignore_time(true);
    let model = read_with("tr t [1,2] ]0,w[ p -> q tr u p -> pr t > u", &options).unwrap();
    assert_eq!(shape(&model), "p=0 q=0; t: p -> q; u: p ->");
    assert!(model.notes().iter().any(|note| note.starts_with("time is ignored")));
    let model = read_with(&DRAWING.replace("work 0 w", "work -2 5"), &options).unwrap();
    assert_eq!(shape(&model), shape(&parse(DRAWING)));
    assert_error(read_with("tr t [1,x] p ->", &options), Invalid, "expected a time");
    assert_error(read_with("tr t [1,2 p ->", &options), Invalid, "expected `]`");
}

#[test]
fn what_may_be_a_slip_in_tina_gets_a_note() {
    assert!(parse("tr t p -> q\ntrans u").notes()[0].contains("goes on with the arcs"));
    assert!(parse("tr t net -> q").notes()[0].contains("write `{net}`"));
    assert!(parse("tr t p -> q#1 r").notes()[0].contains("starts a comment"));
    assert!(parse("tr t p -> q\n\ntr t q ->").notes()[0].contains("twice, on lines 1 and 3"));
    assert!(parse("pl p (1)\npl p (1)").notes()[0].contains("twice, on lines 1 and 2"));
    assert!(parse("tr t : go\ntr t p -> q # note").notes().is_empty());
    assert!(parse("tr t p ->\n  q").notes().is_empty());
}

pub const DRAWING: &str = include_str!("samples/drawing.ndr");

#[test]
fn a_drawing_is_read() {
    let model = parse(DRAWING);
    assert_eq!(shape(&model), "to do=2000 7=0; work: to do*2 -> 7; e: to do!1000 7*3 -> 7*3");
    assert_eq!(model.name(), "a drawing");
    assert!(model.place("waiting").is_ok() && model.transition("take a rest").is_ok());
    for (from, to, kind, cause) in [
        ("work 0 w", "work 1 w", Unsupported, "transition `work`: time intervals"),
        ("s 0 w", "s 0 5", Unsupported, "time intervals"),
        ("?3", "!3", Unsupported, "stopwatch"),
        ("e 7 e ?3", "e work e 2", Priorities, "two transitions"),
        ("e 7 e ?3", "e e 7 ?3", Invalid, "from a place"),
        ("e 7 e", "e 7 7", Invalid, "two places"),
        ("e 7 e", "e 8 e", Invalid, "named `8`"),
        ("work 2 n", "work 2", Invalid, "but the line ends"),
        ("7 0 c", "work 0 c", Invalid, "two nodes"),
        ("h {", "x {", Invalid, "expected `p`"),
    ] {
        assert_error(Model::parse(&DRAWING.replace(from, to)), kind, cause);
    }
}

#[test]
fn tina_is_refused() {
    for (text, kind, cause) in [
        ("tr t [1,2] p -> q", Unsupported, "transition `t`: time intervals"),
        ("tr t ]0,w[ p -> q", Unsupported, "time intervals"),
        ("tr t p!1 -> q", Unsupported, "stopwatch"),
        ("pr t > u pr u > t", Invalid, "above itself"),
        ("pr t >", Invalid, "on each side"),
        ("pr t u", Invalid, "expected `>`"),
        ("pr t > u > v", Invalid, "expected a name"),
        ("tr t p -> q?1", Invalid, "from a place"),
        ("tr t p q", Invalid, "`->`"),
        ("tr t p -> q\ntrans u q -> p", Invalid, "expected a name"),
        ("pl p (1)\nplace q (2)", Invalid, "expected a name"),
        ("pl p (-1)", Invalid, "negative"),
        ("pl p (1.5)", Invalid, "fractional"),
        ("pl p (5000M)", Invalid, "too large"),
        ("pl p (1)\npl p (2)", Invalid, "two markings"),
        ("pl {p", Invalid, "never closed"),
    ] {
        assert_error(Model::parse(text), kind, cause);
    }
}

#[test]
fn lola_is_read() {
    let model = parse(
        "{ old { nested } comment } /* new comment */ PLACE SAFE 2: a.1, b-2; SAFE: c; d;
         MARKING a.1: 2, d, d:2;
         TRANSITION t[x=1] WEAK FAIR CONSUME a.1 : 2, d; PRODUCE ;
         TRANSITION u CONSUME; PRODUCE b-2, b-2;",
    );
    assert_eq!(shape(&model), "a.1=2 b-2=0 c=0 d=3; t[x=1]: a.1*2 d ->; u: -> b-2*2");
    assert_eq!(model.notes().len(), 2);
    let model = parse("PLACE p {first}, q {second}\n; MARKING { over\n lines } p;");
    assert_eq!(shape(&model), "p=1");
    assert!(model.notes()[0].starts_with("`, q` is in a comment"));
}

#[test]
fn lola_is_refused() {
    for (text, kind, cause) in [
        ("SORT s = [1,3]; PLACE p: s;", Coloured, "`SORT`"),
        ("PLACE p: s; MARKING;", Coloured, "place `p`"),
        ("PLACE p; MARKING; TRANSITION t VAR x: s;", Coloured, "`VAR`"),
        ("PLACE p, p; MARKING;", Invalid, "two places"),
        ("PLACE p; MARKING q;", Invalid, "`q` is not declared"),
        ("PLACE p; MARKING p: 4294967295, p;", Invalid, "too large"),
        ("PLACE p; MARKING p: -1;", Invalid, "negative"),
        ("PLACE p; MARKING; TRANSITION t CONSUME p;", Invalid, "`PRODUCE`, but the file ends"),
        ("PLACE p; MARKING; { open", Invalid, "`{`"),
    ] {
        assert_error(Model::parse(text), kind, cause);
    }
}
