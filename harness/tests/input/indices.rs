//! Indices in formulas and in lists of names.

use svs::{ErrorKind, Model};

use crate::{assert_error, parse, properties};

const MODEL: &str = "const N = 3
type T = 0..N
type M = {a, b}
place p[T]
place h[T, M] <= 1
place A[1..3]
place q <= 1
transition t[i: T, j: T] if i < j: p[i] -> p[j]
transition wipe[m: M]: -> reset h[0, m], q";

#[test]
fn a_formula_is_what_its_indices_spell_out() {
    let model = parse(MODEL);
    let pairs = [
        ("p <= N", "p[0] + p[1] + p[2] <= 3"),
        ("h[N - 1,b] == 1", "h[2, b] == 1"),
        ("\"h[2,b]\" == 1", "h[2, b] == 1"),
        ("sum(i: T) i*p[i] + q >= 2", "p[1] + 2*p[2] + q >= 2"),
        ("sum(i: T, m: M if i > 1) h[i, m] == 0", "h[2, a] + h[2, b] == 0"),
        ("sum(i: 0..0) p[i + 9] == q", "q == 0"),
        ("sum(i: T) p[i] % N == N - 1", "(p[0] + p[1] + p[2]) % 3 == 2"),
        ("all(i: T) p[(i + 1) % N] >= i % 2 + 1", "p[1] >= 1 && p[2] >= 2 && p[0] >= 1"),
        ("all(i: T) (i > 0 -> p[i - 1] == 0)", "p[0] == 0 && p[1] == 0"),
        ("any(i: T) (i + 1 < N && p[i + 1] == 0)", "p[1] == 0 || p[2] == 0"),
        ("all(i: T) (i == 0 || 6 % i == 0 && p[i - 1] == 0)", "p[0] == 0 && p[1] == 0"),
        ("all(i: T) (!(i < 2) -> any(j: 1..=2) p[i - j] == 0)", "p[1] == 0 || p[0] == 0"),
        ("any(m: M, n: M) (m != n && m == b && h[0, n] == 0)", "h[0, a] == 0"),
        ("N > 3 -> p[3] == 0", "true"),
        ("any(i: 0..0) q == 1", "false"),
        ("AG all(m: M) EF h[0, m] == 0", "AG ((EF h[0, a] == 0) && EF h[0, b] == 0)"),
        ("A[1] >= 1", "A[1] >= 1"),
        ("A[A[1] >= 1 U A[2] >= 1]", "A[A[1] >= 1 U A[2] >= 1]"),
        ("fireable(t)", "fireable(t[0, 1], t[0, 2], t[1, 2])"),
        ("any(i: T) t[i, 1]", "fireable(t[0, 1])"),
        ("fireable(wipe[a])", "fireable(wipe[a])"),
    ];
    for (typed, spelt) in pairs {
        let formula = model.parse_formula(typed).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(model.display(&formula).to_string(), spelt, "{typed}");
    }
    let listed =
        properties(&model, "txt", "all(i: T) p[i] == 0\nx: AG any (m : M) h[0, m] == 0").unwrap();
    assert!(listed.iter().map(|property| &property.id).eq(["all(i: T) p[i] == 0", "x"]));
}

#[test]
fn a_faulty_index_is_refused() {
    let model = parse(MODEL);
    let faults = [
        ("p[3] == 0", "`3` is no value of `T`"),
        ("all(i: T) (p[i - 1] == 0 || i == 0)", "`-1` is no value of `T`"),
        ("h[0] == 0", "needs 2 indices"),
        ("q[0] == 0", "has no index"),
        ("h[a, 0] == 0", "expected a number"),
        ("h[0, c] == 0", "no constant or index `c`"),
        ("p[q] == 0", "is a place"),
        ("p[0]", "a comparison"),
        ("all(m: M) q == m", "not a number"),
        ("all(m: M) m == 0", "expected a value of `M`"),
        ("all(q: T) q == 0", "is taken"),
        ("(all(i: T) p[i] == 0) && p[i] == 0", "no constant or index `i`"),
        ("AG all(i: T) p[i] == 0 && q == 0", "`AG all(i: T) (p[i] == 0 && q == 0)`"),
    ];
    for (typed, cause) in faults {
        assert_error(model.parse_formula(typed), ErrorKind::Invalid, cause);
    }
    let huge =
        model.parse_formula("all(i: 0..4000000000) q + p + h + A + p + h + A + p + h + A >= i");
    assert_error(huge, ErrorKind::Limit, "spelt out");
}

#[test]
fn lists_name_elements_whole_places_and_patterns() {
    let mut model = parse(MODEL);
    let places = |model: &Model, list| {
        Vec::from_iter(
            model.places_matching(list).unwrap().into_iter().map(|p| model.spell_place(p)),
        )
        .join(" ")
    };
    assert_eq!(places(&model, "h[1,b], q,p"), "h[1, b] q p[0] p[1] p[2]");
    assert_eq!(places(&model, "h[*,a],h[2, ?]"), "h[0, a] h[1, a] h[2, a] h[2, b]");
    assert_eq!(places(&model, "*A"), "A[1] A[2]");
    assert_error(model.place("p"), ErrorKind::Invalid, "name one, such as `p[0]`");
    assert_error(model.transitions_matching("t[1,0]"), ErrorKind::Invalid, "ruled out");

    let counts = model.counts([("p[1]", 7), ("p", 1), ("p[?]", 2), ("A", 3)]).unwrap();
    assert!(counts.iter().map(|count| count.1).eq([2, 7, 2, 3, 3]));

    let first = model.transition("wipe[b]").unwrap();
    model.set_uncontrollable(&[first]).unwrap();
    let net = model.net();
    assert_eq!(net.alternatives(first).len(), 4);
    assert!(net.transitions().filter(|&t| net.is_uncontrollable(t)).eq(net.alternatives(first)));

    model.sort_places_by_name();
    assert_eq!(model.place("h[0,b]").unwrap().index(), 3);
    assert_eq!(
        model.display(&model.parse_formula("A + p[2] == 1").unwrap()).to_string(),
        "A[1] + A[2] + p[2] == 1"
    );
}
