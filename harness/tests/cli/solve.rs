use serde_json::json;

use crate::support::{run, write};

#[test]
fn each_engine_prints_the_canonical_form() {
    let vectors = json!([[
        {"include": [0, 3], "exclude": []},
        {"include": [2, 2], "exclude": [[2, 3]]},
        {"include": [4, 1], "exclude": [[4, 2]]},
        {"include": [6, 0], "exclude": [[6, 1]]},
    ]]);
    for engine in ["auto", "vectors", "diagram"] {
        let run = run("solve halving.pnml --format json --engine", &[engine, "EF q >= 3"]).exits(0);
        assert_eq!(run.column("certain"), vectors);
        assert_eq!(run.column("places"), json!([["p", "q"]]));
        assert_eq!(run.column("exact"), json!([true]));
        assert!(!run.out.contains("possible"));
    }
}

#[test]
fn text_gives_bounds_and_counts() {
    // With at most 4 tokens a place: 10 markings have q >= 3, then come 3 with q = 2, and (4, 1).
    let expected = "\
EF q >= 3
  exact: 4 vectors
    q >= 3
    p >= 2 && q == 2
    p >= 4 && q == 1
    p >= 6 && q == 0
  markings with up to 4 tokens a place: 14
  in the initial marking: true
";
    assert_eq!(run("solve halving.pnml --count-up-to 4", &["EF q >= 3"]).exits(0).out, expected);
    let corner = "p >= 2 && !(p >= 8 && q >= 9)";
    run("solve halving.pnml", &[corner]).prints(&format!("exact: 1 vector\n    {corner}\n"));
    run("solve halving.pnml true --count-up-to 99999", &[]).prints(": 10000000000 (about 1.0e10)");
    let most = run("solve halving.pnml true --count-up-to 4294967295 --format json", &[]);
    assert_eq!(most.column("count"), json!([(1_u128 << 64).to_string()]));
}

#[test]
fn the_text_of_a_set_is_a_formula_for_it() {
    for formula in ["EF deadlock", "AG !deadlock", "AF deadlock", "EX free >= 2"] {
        let text = run("solve dma.pnml --all", &[formula]).exits(0).out;
        let lines: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("    ")).collect();
        let sets = run("solve dma.pnml --format json", &[formula, &lines.join(" || ")]).exits(0);
        assert_eq!(sets.column("certain")[0], sets.column("certain")[1], "{formula}");
    }
}

#[test]
fn a_long_set_is_cut_short_unless_all_is_asked_for() {
    let short = run("solve halving.pnml", &["EF q >= 49"]).prints("exact: 50 vectors");
    assert!(!short.prints("... and 30 more vectors; --all").out.contains("p >= 98"));
    assert!(
        !run("solve halving.pnml --all", &["EF q >= 49"]).prints("p >= 98").out.contains("...")
    );
}

#[test]
fn places_can_be_sorted_by_name() {
    let places =
        |order| run("solve mutex.pnml true --format json --places-by", &[order]).column("places");
    assert_eq!(places("file"), json!([["p0", "p1", "p2", "p3", "p4"]]));
    // critical_a, critical_b, idle_a, idle_b, lock
    assert_eq!(places("name"), json!([["p3", "p4", "p0", "p1", "p2"]]));
}

#[test]
fn a_set_that_is_no_finite_union_stays_a_bracket() {
    for jobs in ["1", "2"] {
        let flags =
            "solve halving.pnml --format json --memory 200M --timeout 0.05 p<=q p>=q --jobs";
        let run = run(flags, &[jobs]).exits(3);
        assert_eq!(run.column("exact"), json!([false, false]));
        assert!(run.column("possible")[1].as_array().is_some_and(|vectors| !vectors.is_empty()));
    }
    let starved = run("solve halving.pnml p<=q --memory 1M --timeout inf", &[]).exits(3);
    starved
        .prints("not exact: out of memory at 1 MB; try a larger --memory")
        .prints("try a --capacity");
    run("solve halving.pnml p<=q --capacity 9", &[]).exits(0);
}

#[test]
fn only_a_given_marking_must_fit_the_capacities() {
    let fitted = run("solve halving.pnml true --capacity 2 --format json", &[]).exits(0);
    assert_eq!(
        fitted.column("certain"),
        json!([[{"include": [0, 0], "exclude": [[0, 3], [3, 0]]}]])
    );
    assert_eq!(fitted.column("verdict"), json!([null]));
    run("solve halving.pnml true --capacity 2 --marking q=3", &[]).refuses("capacity");
}

#[test]
fn the_vectors_engine_stops_at_64_places() {
    let folder = tempfile::tempdir().unwrap();
    let solve = |places: usize, engine| {
        let net = String::from_iter((0..places).map(|place| format!("pl p{place}\n")));
        let net = write(folder.path().join("net"), &net);
        run("solve --engine", &[engine, net.to_str().unwrap(), "p0 >= 1"])
    };
    for places in [4, 5, 8, 9, 16, 17, 32, 33, 64] {
        solve(places, "vectors").exits(0).prints("1 vector\n    p0 >= 1\n");
    }
    solve(65, "vectors").refuses("at most 64 places, and the net has 65");
    solve(65, "auto").exits(0);
}
