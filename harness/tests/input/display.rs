//! Formulas as text, and lists of names.

use std::num::NonZeroU32;

use fastrand::Rng;
use svs::ErrorKind::Invalid;
use svs_core::{Budget, Family, Formula, PathFormula, PlaceId, Sum, TransitionId};

use crate::{assert_error, parse, verdict};

#[test]
fn a_formula_reads_as_a_person_would_write_it() {
    let model = parse("tr t tasks buffers -> Out Cabins Bags {a b}");
    for text in [
        "buffers <= 2*tasks || tasks == 0",
        "Out >= Cabins + Bags || Out == 0",
        "tasks + 2*buffers >= 2000",
        "tasks > buffers && \"a b\" != 3",
        "tasks % 2 == 0 && (tasks + 2*Out) % 3 != 1",
        "tasks % 48 <= 5 || Out % 60 >= 57 && tasks % 7 > 2",
        "(EF deadlock) && AG !fireable(t)",
        "A[true U (tasks == 1 || Out <= 2) && EX false]",
        "controllable(Out == 0, tasks >= 1, deadlock)",
        "max(tasks + 2*Out)",
    ] {
        assert_eq!(model.display_query(&model.parse_query(text).unwrap()).to_string(), text);
    }
}

/// Each name is also a keyword, a number or a sum.
const AWKWARD: &str = r#"tr EF A not E {3} -> {a "b"\\} {x-y} max U true oo
    tr deadlock {1.5} -> inf 1e3 xor AG controllable W X"#;
const PLACES: u32 = 18;

fn sum(rng: &mut Rng) -> Sum {
    let weight = |rng: &mut Rng| [1, 1, 1, 2, 3, u32::MAX][rng.usize(..6)];
    let terms = (0..rng.u8(..3)).map(|_| weight(rng) * PlaceId::new(rng.u32(..PLACES)));
    terms.sum::<Sum>() + rng.u32(..3)
}

fn formula(rng: &mut Rng, depth: u32) -> Formula {
    let below = |rng: &mut Rng| formula(rng, depth - 1);
    let several = |rng: &mut Rng| (0..rng.u8(..4)).map(|_| below(rng)).collect::<Vec<_>>();
    let unary = [Formula::ex, Formula::ax, Formula::ef, Formula::af, Formula::eg, Formula::ag];
    let binary = [Formula::eu, Formula::au, Formula::ew, Formula::aw, Formula::iff];
    match rng.u8(..if depth == 0 { 6 } else { 20 }) {
        0 => [Formula::True, Formula::False, Formula::Deadlock][rng.usize(..3)].clone(),
        1 => Formula::Fireable((0..rng.u32(..3)).map(TransitionId::new).collect()),
        2 => sum(rng).equals(sum(rng)),
        3 => sum(rng).at_most(sum(rng)),
        4 => sum(rng).greater_than(sum(rng)),
        5 => sum(rng).leaves(rng.u32(..3), NonZeroU32::new(rng.u32(1..5)).unwrap()),
        6..9 => !below(rng),
        9..11 => Formula::And(several(rng)),
        11..13 => Formula::Or(several(rng)),
        13 => Formula::controllable(below(rng), several(rng)),
        14..17 => binary[rng.usize(..5)](below(rng), below(rng)),
        _ => unary[rng.usize(..6)](below(rng)),
    }
}

/// A formula's truth in 64 markings. Each temporal operator stands for a scramble of its own, so
/// that two formulas agree only if they have the same operators over equivalent operands.
fn truth(formula: &Formula, markings: &[Vec<i128>]) -> u64 {
    use Formula::*;
    let of = |operand: &Formula| truth(operand, markings);
    let mix = |first: u64, second: u64| Rng::with_seed(first.rotate_left(9) ^ second).u64(..);
    let each = |holds: &dyn Fn(&[i128]) -> bool| {
        markings.iter().fold(0, |bits, marking| bits << 1 | u64::from(holds(marking)))
    };
    match formula {
        True => !0,
        False => 0,
        Deadlock => mix(1, 0),
        Fireable(all) => all.iter().fold(0, |bits, t| bits | mix(2, t.index() as u64)),
        Compare(it) => each(&|marking| {
            let terms = it.terms().iter().map(|&(p, w)| i128::from(w) * marking[p.index()]);
            terms.sum::<i128>() <= it.bound()
        }),
        Remainder(it) => each(&|marking| {
            let terms = it.terms().iter().map(|&(p, w)| i128::from(w) * marking[p.index()]);
            terms.sum::<i128>() % i128::from(it.modulus()) == it.remainder().into()
        }),
        Not(f) => !of(f),
        And(all) => all.iter().fold(!0, |bits, f| bits & of(f)),
        Or(all) => all.iter().fold(0, |bits, f| bits | of(f)),
        EX(f) => mix(3, of(f)),
        AX(f) => mix(4, of(f)),
        EF(f) => mix(5, of(f)),
        AF(f) => mix(6, of(f)),
        EG(f) => mix(7, of(f)),
        AG(f) => mix(8, of(f)),
        EU(f, g) => mix(mix(9, of(f)), of(g)),
        AU(f, g) => mix(mix(10, of(f)), of(g)),
        EW(f, g) => !mix(mix(10, !of(g)), !(of(f) | of(g))),
        AW(f, g) => !mix(mix(9, !of(g)), !(of(f) | of(g))),
        Iff(f, g) => !(of(f) ^ of(g)),
        Controllable { keep, goals } => goals.iter().map(of).fold(mix(11, of(keep)), mix),
        Fired(all) => all.iter().fold(0, |bits, t| bits | mix(12, t.index() as u64)),
        Previously(f) => mix(13, of(f)),
        Once(f) => mix(14, of(f)),
        Historically(f) => mix(15, of(f)),
        Since(f, g) => mix(mix(16, of(f)), of(g)),
        AllRuns(path) => mix(17, path_truth(path, &of, &mix)),
        SomeRun(path) => mix(18, path_truth(path, &of, &mix)),
        other => panic!("{other:?}"),
    }
}

/// As [`truth`]. It knows the dualities that the parser uses.
fn path_truth(
    path: &PathFormula,
    state: &dyn Fn(&Formula) -> u64,
    mix: &dyn Fn(u64, u64) -> u64,
) -> u64 {
    let of = |operand| path_truth(operand, state, mix);
    match path {
        PathFormula::State(formula) => state(formula),
        PathFormula::Not(f) => !of(f),
        PathFormula::And(all) => all.iter().fold(!0, |bits, f| bits & of(f)),
        PathFormula::Or(all) => all.iter().fold(0, |bits, f| bits | of(f)),
        PathFormula::Iff(f, g) => !(of(f) ^ of(g)),
        PathFormula::Next(f) => mix(19, of(f)),
        PathFormula::Finally(f) => mix(20, of(f)),
        PathFormula::Globally(f) => !mix(20, !of(f)),
        PathFormula::Until(f, g) => mix(mix(21, of(f)), of(g)),
        PathFormula::Release(f, g) => !mix(mix(21, !of(f)), !of(g)),
        PathFormula::WeakUntil(f, g) => mix(mix(22, of(f)), of(g)),
        other => panic!("{other:?}"),
    }
}

fn past(rng: &mut Rng, depth: u32) -> Formula {
    let (choice, mut operand) = (if depth == 0 { rng.u8(..2) } else { rng.u8(..8) }, rng.fork());
    let mut operand = || past(&mut operand, depth - 1);
    match choice {
        0 => formula(rng, 0),
        1 => Formula::fired(TransitionId::new(rng.u32(..2))),
        2 => !operand(),
        3 => operand() | operand(),
        4 => Formula::previously(operand()),
        5 => Formula::once(operand()),
        6 => Formula::historically(operand()),
        _ => Formula::since(operand(), operand()),
    }
}

fn path(rng: &mut Rng, depth: u32) -> PathFormula {
    let (choice, mut operand) = (if depth == 0 { rng.u8(..2) } else { rng.u8(..12) }, rng.fork());
    let mut operand = || path(&mut operand, depth - 1);
    match choice {
        0 => formula(rng, 1).into(),
        1 => past(rng, 2).into(),
        2 => !operand(),
        3 => operand() & operand(),
        4 => operand() | operand(),
        5 => operand().iff(operand()),
        6 => PathFormula::next(operand()),
        7 => PathFormula::finally(operand()),
        8 => PathFormula::globally(operand()),
        9 => PathFormula::until(operand(), operand()),
        10 => PathFormula::release(operand(), operand()),
        _ => PathFormula::weak_until(operand(), operand()),
    }
}

#[test]
fn any_formula_parses_back_to_its_meaning() {
    let model = parse(AWKWARD);
    assert_eq!(model.net().places().len(), PLACES as usize);
    let mut rng = Rng::with_seed(1);
    let marking = |rng: &mut Rng| (0..PLACES).map(|_| rng.i128(0..3)).collect();
    let markings: Vec<Vec<i128>> = (0..64).map(|_| marking(&mut rng)).collect();
    for round in 0..4_000 {
        // A lone operator on state formulas would be read back as CTL.
        let mut of_runs = || path(&mut rng, 3) & PathFormula::next(path(&mut rng, 1));
        let original = match round % 8 {
            0 => Formula::all_runs(of_runs()),
            1 => Formula::some_run(of_runs()) | Formula::Deadlock,
            _ => formula(&mut rng, 3),
        };
        let text = model.display(&original).to_string();
        let again = model.parse_formula(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(truth(&again, &markings), truth(&original, &markings), "{text}\n{original:?}");
    }
}

#[test]
fn a_list_names_nodes_by_patterns() {
    let mut model = parse("tr irq_a {a,b} {a*} -> ab abc é\ntr irq_b\ntr t : fault\npl ab : top");
    let places = |list| {
        let found = model.places_matching(list).unwrap_or_else(|error| panic!("{error}"));
        found.iter().map(|&place| model.net().place_name(place)).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(places("abc, a?,top"), "abc a* ab");
    assert_eq!(places(r#""a*","a,b""#), "a* a,b");
    assert_eq!(places("*"), "a,b a* ab abc é");
    assert_eq!(places("?,*b*c,t*"), "é abc ab");
    for (list, cause) in [
        ("x*", "no place matches `x*`"),
        ("ab,", "a name is missing"),
        ("irq_a", "is a transition"),
        ("\"ab", "never closed"),
        ("\"ab\"c", "needs a comma"),
    ] {
        assert_error(model.places_matching(list), Invalid, cause);
    }
    model.set_uncontrollable(&model.transitions_matching("*_b,fault").unwrap()).unwrap();
    model.sort_places_by_name();
    let marks: Vec<_> =
        model.net().transitions().map(|t| model.net().is_uncontrollable(t)).collect();
    assert_eq!(marks, [false, true, true]);
}

#[test]
fn a_range_of_remainders_holds_where_its_numbers_do() {
    type Test = fn(&u32, &u32) -> bool;
    let relations: [(&str, Test); 4] =
        [("<", u32::lt), ("<=", u32::le), (">", u32::gt), (">=", u32::ge)];
    for count in 0..14 {
        let model = parse(&format!("pl p ({count})"));
        for ((sign, holds), bound) in
            relations.iter().flat_map(|it| (0..7).map(move |bound| (it, bound)))
        {
            let formula = model.parse_formula(&format!("(2*p + 1) % 7 {sign} {bound}")).unwrap();
            let again = model.parse_formula(&model.display(&formula).to_string()).unwrap();
            for formula in [formula, again] {
                assert_eq!(
                    verdict(&model, &formula),
                    holds(&((2 * count + 1) % 7), &bound),
                    "{formula:?}"
                );
            }
        }
    }
    assert_error(parse("pl p").parse_formula("p % 1000000 < 500000"), Invalid, "remainders");
}

#[test]
fn an_answer_uses_the_models_indices_where_it_is_symmetric() {
    let model = parse(
        "type Task = 0..4 \n type Lane = 1..=3 \n type Mutex = {bus, heap, log}
         place p[Task] \n place f[Task] \n place car[Lane] \n place holds[Task, Mutex] \n place j",
    );
    for text in [
        "j >= sum(i: Task) 2*p[i]",
        "sum(i: Task, k: Mutex) holds[i, k] <= 3",
        "j == 0 || any(i: Task) (p[i] >= 1 && f[(i + 1) % 4] == 0)",
        "(all(i: Task) p[i] >= f[i]) && all(i: Mutex) sum(k: Task) holds[k, i] <= 1",
        "all(i: Lane) car[i] < car[i % 3 + 1]",
        "p[0] >= 2 && all(i: Task) p[i] + j >= 1",
        "p[0] + p[1] + p[2] >= 1 || f[0] == 0 || f[1] == 0 || f[2] == 0",
    ] {
        let formula = model.parse_formula(text).unwrap();
        let shown = model.display_cases(&formula).join(" || ");
        assert!(shown.len() <= text.len(), "{shown}");
        let same = model.parse_formula(&shown).unwrap().iff(formula);
        let family = Family::new(model.net(), model.net().places()).unwrap();
        assert!(family.check(&same, &Budget::unlimited()).unwrap().holds, "{shown}");
    }
}
