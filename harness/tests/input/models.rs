//! Models in our own format.

use std::fs;

use svs::{Error, ErrorKind, Model, ReadOptions};

use crate::{assert_error, fixture, parse, shape, verdicts};

pub const SAMPLE: &str = include_str!("samples/version-1.svs");

fn read(text: &str, options: &ReadOptions) -> Result<Model, Error> {
    let file = tempfile::NamedTempFile::with_suffix(".svs").unwrap();
    fs::write(&file, text).unwrap();
    Model::read_with(&file, options)
}

#[test]
fn the_stored_sample_keeps_its_meaning() {
    let model = read(SAMPLE, &ReadOptions::default().ignore_priorities(true)).unwrap();
    let expected = [
        "idle[0]=1 idle[1]=1 turn[0]=1/2 turn[1]=2/3 free[bus]=1/1 free[heap]=0/1 odd one[-1]=0 \
         odd one[0]=0 clock=0/1",
        "pass[0, 1]: turn[0]*2 -> turn[1]",
        "look[bus]: idle[0]!2 free[bus]*2 free[heap]!1 -> free[bus]*2",
        "look[heap]: idle[0]!2 free[bus]!1 free[heap]*2 -> free[heap]*2",
        "fill: idle[0] idle[1] -> odd one[-1] clock",
        "wipe: clock!1 -> clock",
        "wipe: clock -> clock",
        "urgent: idle[1]*3 ->",
    ];
    assert_eq!(shape(&model), expected.join("; "));
    let net = model.net();
    let forced = net.instances().filter(|&t| net.is_uncontrollable(t));
    assert!(forced.map(|t| net.transition_name(t)).eq(["look[bus]", "look[heap]", "wipe"]));

    let model = parse(SAMPLE);
    assert!(model.has_priorities());
    assert!(model.notes()[0].contains("controllable `urgent` outranks the uncontrollable `look`"));
    let properties = model.saved_queries().properties;
    assert!(properties.iter().map(|property| &property.id).eq(["sound", "two words"]));
    assert_eq!(verdicts(&model, &properties), "TT");
    assert!(model.net().has_deadlines());
}

#[test]
fn a_definition_replaces_a_constant_and_all_that_follows_from_it() {
    let text = "const N = 1 % 0\nconst M = 2*N\nplace p[0..N] = M";
    let define =
        |name, value| read(text, &ReadOptions::default().define("N", "1").define(name, value));
    assert_eq!(shape(&define("N", "2").unwrap()), "p[0]=4 p[1]=4");
    assert_eq!(shape(&define("N", "0").unwrap()), "");
    assert_error(define("n", "2"), ErrorKind::Invalid, "no constant `n`; did you mean `N`?");
    assert_error(define("p", "2"), ErrorKind::Invalid, "no constant `p`");
    assert_error(define("M", "2.5"), ErrorKind::Invalid, "needs a whole number");
    assert_error(define("N", "-1"), ErrorKind::Invalid, "ends before it starts");
}

#[test]
fn no_keyword_is_reserved() {
    let text = "place reset\nplace while <= 1\nconst PRIORITY = 2
transition priority: reset -> reset, PRIORITY*while while reset
transition if: -> reset unless while";
    assert_eq!(
        shape(&parse(text)),
        "reset=0 while=0/1; priority: reset -> reset while*2; if: while!1 -> reset"
    );
}

#[test]
fn each_slip_is_an_error_at_its_place() {
    const HEAD: &str =
        "const N = 2\ntype T = 0..N\ntype M = {a, b}\nplace p[T]\nplace h[T, M]\nplace q\n";
    // The error is at the `@`.
    let slips = [
        ("place @q", "declared twice"),
        ("transition @q: ->", "declared twice"),
        ("type U = {c, @a}", "declared twice"),
        ("type U = {@}", "expected a name"),
        ("type U = @3..2", "ends before"),
        ("type U = @0..9999999999", "too large"),
        ("type U = 0@, 1", "expected `..`"),
        ("const K = @9223372036854775807 + 1", "too large"),
        ("const K = @1 % 0", "divided by zero"),
        ("const K = @q", "is a place"),
        ("const K @== 1", "expected `=`"),
        ("place r[@N2]", "no type"),
        ("place r[@q]", "is a place, not a type"),
        ("place @r = -1", "negative"),
        ("place @r = 2 <= 1", "more tokens than its capacity"),
        ("place r = 1 @= 2", "expected `if`, `<=` or the end"),
        ("place r[i: T] = 1 if @i", "expected a condition"),
        ("place r @place s", "found `place`"),
        ("@Place r", "is no keyword"),
        ("transition t[@T]: ->", "an index and its type"),
        ("transition t[i: T, @i: T]: ->", "is taken"),
        ("transition t[@N: T]: ->", "is taken"),
        ("transition t @q -> q", "expected `if` or `:`"),
        ("transition t: q@", "expected `,` or `->`"),
        ("transition t: q @q -> q", "expected `,` or `->`"),
        ("transition t: q -> q,@", "expected a place"),
        ("transition t: q -> q while@", "expected a place"),
        ("transition t: q -> q @-> q", "found `->`"),
        ("transition t: q @+ q ->", "expected `,`"),
        ("transition t: 2 @q ->", "expected `*`"),
        ("transition t: @K*q ->", "no constant"),
        ("transition t: -1*@q ->", "a weight is -1"),
        ("transition t: @a*q ->", "expected a number"),
        ("transition t: -> unless @p", "needs 1 index"),
        ("transition t: q@[0] ->", "has no index"),
        ("transition t: h[0@] ->", "needs 2 indices"),
        ("transition t: p[0@, 1] ->", "needs 1 index"),
        ("transition t: h[@a, 0] ->", "expected a number"),
        ("transition t: h[0, @0] ->", "expected a value of `M`"),
        ("transition t[i: T]: @p[i + 1] ->", "`t[1]`: the index 2"),
        ("transition t[i: T, m: M] if i == @m: ->", "expected a number"),
        ("transition t[i: T] if i @= 0: ->", "found `=`"),
        ("transition t: -> reset @2*q", "no weight"),
        ("transition t: -> priority 1 @priority 2", "only one priority"),
        ("transition t: -> @r\nplace r", "no place `r`"),
        ("clock @forcible transition t: ->", "only one kind"),
        ("uncontrollable @t: ->", "expected `transition`"),
        ("fair @q", "is a place, not a transition"),
        ("transition t[i: T]: ->\nfair t[@2]", "no value of `T`"),
        ("property x @AG true", "expected `:`"),
        ("property x:@", "the formula ends"),
        ("property x: true\nproperty @x: true", "two properties"),
        ("property x: @r == 0\nplace r", "before it is declared"),
        ("property x: all(i: T) p[@i + 1] == 0", "no value of `T`"),
        ("property x: all(i: 0..0) @z == 0", "no place"),
    ];
    for (slip, cause) in slips {
        let (before, after) = slip.split_once('@').unwrap();
        let line = 1 + HEAD.matches('\n').count() + before.matches('\n').count();
        let column = 1 + before.rsplit('\n').next().unwrap().len();
        let result = Model::parse(&format!("{HEAD}{before}{after}"));
        let error = result.clone().expect_err(slip);
        assert_eq!(error.position(), Some((line, column)), "{slip}\n{error}");
        assert!(!error.to_string().contains("\nerror"), "{slip}\n{error}");
        assert_error(result, ErrorKind::Invalid, cause);
    }
}

#[test]
fn one_run_shows_all_errors_and_none_that_follows_from_another() {
    let text = "type T = 0..M
type U = 0..2
place lost[T]
plcae ready[U]
transition a[i: U]: redy[i], lost[i] -> ready[i, i]
transition b[i: U]: ready[i] -> ready[i + 1]
transition c[i: U]: ready[i] -> ready[i - 1]
property x: AG lost == 0
property y: AG (fireable(a[0]) -> raedy == 0)";
    let message = read(text, &ReadOptions::default()).unwrap_err().to_string();
    let places = message.lines().filter_map(|line| Some(line.split_once(".svs:")?.1));
    assert!(places.eq(["1:13", "4:1", "5:21", "5:48", "6:33", "7:33", "9:35"]), "{message}");
    let shown = "5 | transition a[i: U]: redy[i], lost[i] -> ready[i, i]
  |                     ^^^^ help: did you mean `ready`?";
    assert!(message.contains(shown), "{message}");
}

#[test]
fn a_file_that_is_cut_anywhere_is_read_or_gets_a_located_error() {
    for text in [&fs::read_to_string(fixture("models/locks.svs")).unwrap(), SAMPLE] {
        for end in text.find("const").unwrap() + "const".len()..text.len() {
            if let Err(error) = Model::parse(&text[..end]) {
                assert!(error.position().is_some(), "{error}");
            }
        }
    }
}

#[test]
fn what_is_too_large_is_refused_by_name() {
    let text = "type T = 0..100000\nplace p\ntransition huge[i: T, j: T]: p -> p";
    assert_error(Model::parse(text), ErrorKind::Limit, "transition `huge`");
    let deep = format!("const N = {}1{}", "(".repeat(100_000), ")".repeat(100_000));
    assert_error(Model::parse(&deep), ErrorKind::Limit, "nested deeper");
    let long = format!("place p\ntransition t[i: 0..2]: p -> priority i{}", " + i".repeat(100_000));
    assert_error(Model::parse(&long), ErrorKind::Limit, "nested deeper");
}

#[test]
fn the_places_of_each_task_are_a_unit() {
    let text = "type Mutex = {a, b}\ntype Task = 0..3\nplace free[Mutex]\nplace idle[Task]\nplace holds[Mutex, Task]";
    let model = parse(text);
    let net = model.net();
    let units = Vec::from_iter(
        net.units().map(|unit| Vec::from_iter(unit.iter().map(|&p| net.place_name(p)))),
    );
    assert_eq!((units.len(), &units[2][..]), (3, &["idle[2]", "holds[a, 2]", "holds[b, 2]"][..]));
}
