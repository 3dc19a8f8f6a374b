//! GreatSPN's `.PNPRO`.

use svs::ErrorKind::{Invalid, Limit, Unsupported};
use svs::{Model, ReadOptions};

use crate::{assert_error, parse, reachable, read_with, shape};

pub const WORKSHOP: &str = include_str!("samples/workshop.PNPRO");

const DECLARATIONS: &str = r#"
    <color-class name="C" definition="circular c{1..N}"/>
    <color-class name="D" definition="{a, b} is Low + d{3..3} is High"/>
    <color-class name="CD" definition="C * D"/>
    <color-var name="x" domain="C"/><color-var name="y" domain="C"/><color-var name="u" domain="D"/>
    <constant name="N" consttype="INTEGER" value="3"/>
    <constant name="half" consttype="REAL" value="N / 2"/>"#;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn project(nodes: &str, edges: &str) -> String {
    let nodes = format!("<nodes>{DECLARATIONS}{nodes}</nodes>");
    format!(r#"<project><gspn name="n">{nodes}<edges>{edges}</edges></gspn></project>"#)
}

fn place(name: &str, domain: &str, marking: &str) -> String {
    format!(r#"<place name="{name}" domain="{domain}" marking="{}"/>"#, escaped(marking))
}

fn transition(name: &str, guard: &str) -> String {
    format!(r#"<transition name="{name}" type="EXP" guard="{}"/>"#, escaped(guard))
}

fn arc(kind: &str, tail: &str, head: &str, multiplicity: &str) -> String {
    format!(r#"<arc kind="{kind}" tail="{tail}" head="{head}" mult="{}"/>"#, escaped(multiplicity))
}

#[test]
fn markings_are_evaluated() {
    for (domain, marking, expected) in [
        ("", "", &[0][..]),
        ("", "2 + 3 * (N - 1)", &[8]),
        ("", "N / 2 + Ceil[half] + Round[half] + Floor[N / 2.0]", &[6]),
        ("", "Mod[7, N] + Pow[2, N] + Abs[1 - N] + Max[1, Min[N, 2]]", &[13]),
        ("", "5 + Mod[1 - 8, N] + (0 - 7) / 2", &[1]),
        ("", "Factorial[N] + Binomial[5, 2] + Card[<C, Low>] + CN[c2]", &[24]),
        ("", "If[N > 2 && !(half < 1.0), 4, 5] + when N == 0 : 10; ever 20;", &[24]),
        ("C", "0", &[0, 0, 0]),
        ("C", "N<All> - <c1> + 2*<c3++>", &[4, 3, 3]),
        ("C", "<c1> - <c2> + <C>", &[2, 0, 1]),
        ("C", "<All - c2> + [N == 0]<c2> + (<c1--> + <c1 + c1>)", &[2, 0, 2]),
        ("D", "(N - 1)<Low> + <Subclass[d3]>", &[2, 2, 1]),
        ("CD", "<c1 + c3, High> + 2<c2, a>", &[0, 0, 1, 2, 0, 0, 0, 0, 1]),
        ("CD", "<All, All>[CN[@C] == CN[@[1]]]", &[1, 0, 0, 0, 1, 0, 0, 0, 1]),
    ] {
        let model = parse(&project(&place("p", domain, marking), ""));
        assert_eq!(model.net().initial_marking(), expected, "{marking}");
    }
}

#[test]
fn guards_pick_the_instances() {
    for (guard, expected) in [
        ("", "t"),
        ("x == y++", "t[c1, c3] t[c2, c1] t[c3, c2]"),
        ("x < y && !(y == c2)", "t[c1, c3] t[c2, c3]"),
        ("u !in Low || u == a", "t[a] t[d3]"),
        ("u++ != b", "t[b]"),
        ("x == c1 -> False", "t[c2] t[c3]"),
        ("(CN[x] + 1) * 2 > 6 <-> x != c1", "t[c1] t[c3]"),
    ] {
        let model = parse(&project(&transition("t", guard), ""));
        let names = model.net().transitions().map(|t| model.net().transition_name(t));
        assert_eq!(Vec::from_iter(names).join(" "), expected, "{guard}");
    }
}

#[test]
fn a_guard_on_the_marking_becomes_arcs() {
    for (guard, expected) in [
        ("#p == 2", "t: p*2 p!3 -> p*2"),
        ("#p != 0 && N > #p + 1", "t: p p!2 -> p"),
        ("!(#p > 1) && !(#p == 0)", "t: p p!2 -> p"),
        ("#p >= N", "t: p*3 -> p*3"),
    ] {
        let model = parse(&project(&(place("p", "", "") + &transition("t", guard)), ""));
        assert_eq!(shape(&model), format!("p=0; {expected}"));
    }
}

#[test]
fn an_arc_may_move_all_that_a_place_holds() {
    let nodes = place("p", "", "3") + &place("q", "", "") + &transition("t", "");
    let text = project(&nodes, &(arc("INPUT", "p", "t", "#p") + &arc("OUTPUT", "t", "q", "2*#p")));
    assert_error(Model::parse(&text), Unsupported, "--capacity 'p=N'");
    let model = read_with(&text, &ReadOptions::default().reachable_only(true)).unwrap();
    assert_eq!(reachable(model.net()), [vec![0, 6], vec![3, 0]].into());
}

#[test]
fn immediate_transitions_go_first() {
    let markings = |rival: &str, options: &ReadOptions| {
        let nodes = place("p", "", "1") + &place("q", "", "") + rival;
        let nodes = nodes + r#"<transition name="t" type="IMM" priority="N - 1"/>"#;
        let takes = arc("INPUT", "p", "t", "1") + &arc("INPUT", "p", "r", "1");
        let text = project(&nodes, &(takes + &arc("OUTPUT", "r", "q", "1")));
        reachable(read_with(&text, options).unwrap().net()).len()
    };
    let options = ReadOptions::default();
    assert_eq!(markings(r#"<transition name="r" type="EXP" priority="5"/>"#, &options), 2);
    assert_eq!(markings(r#"<transition name="r" type="IMM"/>"#, &options), 2);
    assert_eq!(markings(r#"<transition name="r" type="IMM" priority="2"/>"#, &options), 3);
    assert_eq!(markings(&transition("r", ""), &options.ignore_priorities(true)), 3);
}

#[test]
fn templates_and_pages_are_chosen() {
    let read = |options: ReadOptions| read_with(WORKSHOP, &options);
    let model = parse(WORKSHOP);
    assert_eq!(model.net().initial_marking(), [1, 1, 0, 0, 0, 0, 2, 1, 2]);
    let notes = model.notes().join("\n");
    for note in ["`tools` is read; --page", "`N` is `2`, as it last was", "delays and weights"] {
        assert!(notes.contains(note), "{notes}");
    }
    assert_eq!(read(ReadOptions::default().define("N", "4")).unwrap().net().places().len(), 15);
    assert_eq!(shape(&read(ReadOptions::default().page("spare")).unwrap()), "p=7");
    assert_error(read(ReadOptions::default().page("x")), Invalid, "it has `tools`, `spare`");
    assert_error(read(ReadOptions::default().define("n", "4")), Invalid, "did you mean `N`?");
    assert_error(Model::parse(&WORKSHOP.replace("last-binding", "x-")), Invalid, "-D N=VALUE");
    assert_error(read_with("pl p", &ReadOptions::default().page("x")), Invalid, "GreatSPN");
}

#[test]
fn a_fault_is_named_at_its_line() {
    for (from, to, kind, cause, line) in [
        ("tail=\"permits\"", "tail=\"permit\"", Invalid, "did you mean `permits`?", 25),
        ("\"INHIBITOR\"", "\"RESET\"", Invalid, "cannot lead", 28),
        ("w++", "t", Invalid, "a colour of `Tool` stands where one of `Worker`", 28),
        ("t in Sharp", "t in", Invalid, "but it ends", 10),
        ("t in Sharp", "#permits > 0", Unsupported, "expressions of the marking", 10),
        ("Min[N, 2]", "rate", Invalid, "a real stands", 9),
        ("Min[N, 2]", "1 - N", Invalid, "-1", 9),
        ("Min[N, 2]", "-1 + N", Invalid, "add brackets", 9),
        ("Min[N, 2]", &"(".repeat(100), Limit, "nests", 9),
        ("2&lt;saw&gt;", "rack", Invalid, "defined by itself", 14),
        ("{1..N}", "{1..9999999}", Limit, "colours", 15),
        ("\"busy\" x", "\"busy\" type=\"CONTINUOUS\" x", Unsupported, "continuous places", 7),
        ("\"IMM\"", "\"CONT\"", Unsupported, "continuous transitions", 11),
        ("\"leave\" priority", "\"take\" priority", Invalid, "two nodes", 11),
    ] {
        let read = Model::parse(&WORKSHOP.replace(from, to));
        let position = read.as_ref().err().and_then(|error| error.position());
        assert_error(read, kind, cause);
        assert_eq!(position.map(|at| at.0), Some(line), "{to}");
    }
}

#[test]
fn a_cut_file_gets_a_located_error() {
    let whole = WORKSHOP.trim_end();
    for length in whole.find("<project").unwrap() + 1..whole.len() {
        let error = Model::parse(&whole[..length]).unwrap_err();
        assert!(error.position().is_some(), "{error}");
    }
}
