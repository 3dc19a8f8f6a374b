//! `--vary`, `--given` and `--reachable`.

use serde_json::{Value, json};

use crate::support::{Run, run, write};

const DEADLOCK: &str = "EF deadlock";

/// Whether a JSON answer's `set` holds these counts, by the definition of sums and vectors.
fn holds(answer: &Value, set: &str, counts: &[i64]) -> bool {
    let numbers = |list: &Value| serde_json::from_value::<Vec<i64>>(list.clone()).unwrap();
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let mut point = counts.to_vec();
    for sum in list(&answer["sums"]) {
        let weighted: i64 = numbers(&sum["weights"]).iter().zip(counts).map(|(w, c)| w * c).sum();
        let value = weighted + sum["constant"].as_i64().unwrap();
        point.push(sum["modulus"].as_i64().map_or(value.max(0), |m| value.rem_euclid(m)));
    }
    let meets = |bound: &Value| {
        assert_eq!(numbers(bound).len(), point.len());
        numbers(bound).iter().zip(&point).all(|(needs, has)| needs <= has)
    };
    list(&answer[set])
        .iter()
        .any(|v| meets(&v["include"]) && !list(&v["exclude"]).iter().any(meets))
}

fn object(run: Run) -> Value {
    serde_json::from_str(&run.out).unwrap()
}

/// All lists of `places` counts from a few small and large ones.
fn samples(places: usize) -> Vec<Vec<i64>> {
    let counts = [0, 1, 2, 3, 4, 5, 999, 1000, 1998, 1999, 2000, 2001];
    (0..places).fold(vec![vec![]], |lists, _| {
        lists.iter().flat_map(|list| counts.map(|count| [&list[..], &[count]].concat())).collect()
    })
}

#[test]
fn the_answer_is_a_few_lines() {
    let expected = "\
EF deadlock
  exact, for any tasks and buffers:
    buffers <= 2*tasks
    tasks == 0
";
    assert_eq!(
        run("solve three-buffers.net --vary tasks,buffers", &[DEADLOCK]).exits(0).out,
        expected
    );
}

#[test]
fn each_problem_has_its_known_answer() {
    type Truth = fn(&[i64]) -> bool;
    let problems: [(&str, &str, &str, Truth); 7] = [
        (
            "three-buffers.net --vary tasks,buffers",
            DEADLOCK,
            "buffers <= 2*tasks || tasks == 0",
            |v| v[1] <= 2 * v[0] || v[0] == 0,
        ),
        (
            "parameters/credits.net --vary credits,buffers",
            "AG lost == 0",
            "credits <= buffers",
            |v| v[0] <= v[1],
        ),
        (
            "parameters/request-reply.net --vary clients,slots,server",
            DEADLOCK,
            "clients >= slots || clients == 0 || server == 0",
            |v| v[0] >= v[1] || v[0] == 0 || v[2] == 0,
        ),
        ("parameters/packing.net --vary *", "EF packs >= 1000", "loose + 2*packs >= 2000", |v| {
            v[0] + 2 * v[1] >= 2000
        }),
        ("parameters/packing.net --vary loose", "EF loose == 0", "loose % 2 == 0", |v| {
            v[0] % 2 == 0
        }),
        ("parameters/majority.net --vary A,B", "AG EF AG (B + b == 0)", "A > B || B == 0", |v| {
            v[0] > v[1] || v[1] == 0
        }),
        (
            "parameters/fork-join.net --vary start",
            "AG EF (start + left + right + left_done + right_done == 0)",
            "true",
            |_| true,
        ),
    ];
    for (family, formula, condition, truth) in problems {
        let solve =
            |formula| object(run(&format!("solve {family} --format json"), &[formula]).exits(0));
        let answer = solve(formula);
        assert_eq!(answer["condition"], condition);
        let parsed_back = solve(condition);
        for counts in samples(answer["places"].as_array().unwrap().len()) {
            assert_eq!(holds(&answer, "certain", &counts), truth(&counts), "{family} {counts:?}");
            assert_eq!(holds(&parsed_back, "certain", &counts), truth(&counts));
        }
    }
}

#[test]
fn both_engines_take_a_condition_and_count() {
    for engine in ["diagram", "vectors"] {
        let flags = format!("solve halving.pnml --vary p,q --count-up-to 4 --engine {engine}");
        let text = run(&flags, &["EF q >= 3", "--given", "q <= p"]).exits(0);
        // (2, 2), (3, 2), (3, 3), and with p = 4 each q from 1 to 4.
        text.prints("exact, for any p and q with p >= q:").prints("up to 4 tokens a place: 7\n");
        let check = |given| {
            run("check halving.pnml --vary p,q --engine", &[engine, "AG q <= 2", "--given", given])
        };
        check("q == 0").exits(0).prints("FALSE   AG q <= 2\n  fails for p=6, q=0\n");
        check("p <= 3 && q <= 1").exits(0).prints("TRUE ");
    }
    let plain = object(run("solve halving.pnml --vary q --format json", &["EF q >= 5"]).exits(0));
    assert_eq!((&plain["places"], &plain["sums"]), (&json!(["q"]), &json!([])));
    assert_eq!((&plain["condition"], &plain["verdict"]), (&json!("q >= 2"), &json!(false)));
}

#[test]
fn reachable_markings_range_over_all_places() {
    let one = object(run("solve halving.pnml q>=2 --reachable --format json", &[]).exits(0));
    assert_eq!((&one["places"], &one["sums"]), (&json!(["p", "q"]), &Value::Null));
    let any = run("solve halving.pnml q>=2 --reachable --vary p --given p<=7 --format json", &[]);
    let any = object(any.exits(0));
    for at in samples(2) {
        assert_eq!(holds(&one, "certain", &at), at[1] >= 2 && at[0] + 2 * at[1] == 6);
        assert_eq!(holds(&any, "certain", &at), at[1] >= 2 && at[0] + 2 * at[1] <= 7);
    }
    let flags = "solve controllers/overrun.net --reachable --uncontrollable irq_* --count-up-to 1";
    run(flags, &["controllable(lost == 0)"]).exits(0).prints("1 token a place: 4\n");
}

#[test]
fn check_proves_all_values_or_gives_the_least_that_fail() {
    let flags = "check three-buffers.net --vary tasks,buffers --trace --assert";
    let safe = ["AG !deadlock", "--given", "tasks >= 1 && buffers > 2*tasks"];
    run(flags, &safe).exits(0).prints("TRUE    AG !deadlock\n");
    let unsafe_ = ["AG !deadlock", "--given", "tasks >= 2 && buffers >= 4"];
    let text = run(flags, &unsafe_).exits(1).prints("  fails for tasks=2, buffers=4\n  trace:\n");
    text.prints("ends with has_two=2\n");
    let line = object(run(&format!("{flags} --format json"), &unsafe_).exits(1));
    assert_eq!(line["witness"], json!({"tasks": 2, "buffers": 4}));
    assert_eq!(line["trace"]["end"], json!([0, 0, 0, 2, 0]));
}

#[test]
fn a_capacity_bounds_the_values_whatever_the_file_has() {
    run("check halving.pnml --vary p --capacity p=5 --assert", &["AG q <= 2"]).exits(0);
    run("check halving.pnml --vary q --capacity p=5", &["AG q <= 2"]).refuses("capacity");
    run("solve halving.pnml true --reachable --capacity p=5", &[]).refuses("capacity");
}

#[test]
fn an_open_answer_says_what_is_in_doubt() {
    let flags = "solve three-buffers.net --vary tasks,buffers --timeout 0";
    let text = run(flags, &[DEADLOCK]).exits(3).prints("not exact: out of time");
    text.prints("  unknown:\n    true\n  least values in doubt:\n    tasks=0, buffers=0\n");
    let line = object(run(&format!("{flags} --format json"), &[DEADLOCK]).exits(3));
    assert_eq!((&line["exact"], &line["condition"]), (&json!(false), &json!("false")));
    assert_eq!(line["least_in_doubt"], json!([{"tasks": 0, "buffers": 0}]));
    assert!(samples(2).iter().all(|counts| holds(&line, "possible", counts)));
}

#[test]
fn an_open_set_comes_with_better_questions() {
    let open = run("solve three-buffers.net --timeout 0", &[DEADLOCK]).exits(3);
    let open = open.prints("--vary tasks,buffers ").prints("--reachable ").prints("--vary '*' ");
    assert!(!open.prints("--capacity, but that changes the net").out.contains("longer"));
}

#[test]
fn a_set_too_large_to_write_is_still_counted() {
    // Each of 24 pairs is marked on some side. That takes 2^24 vectors.
    let folder = tempfile::tempdir().unwrap();
    let places =
        ["a", "b"].map(|side| String::from_iter((0..24).map(|i| format!("pl {side}{i}\n"))));
    let moves = String::from_iter((0..24).map(|i| format!("tr t{i} a{i}?-1 b{i}?-1 ->\n")));
    let net = write(folder.path().join("net"), &(places.concat() + &moves));
    let solve = |flags: &str| {
        let flags = format!("solve --memory 4M --count-up-to 1 {flags}");
        run(&flags, &[net.to_str().unwrap(), "deadlock"])
    };
    let count = 3_u64.pow(24).to_string();
    solve("").exits(3).prints("solved, but too large to write down").prints(&format!(": {count} "));
    let line = object(solve("--format json"));
    assert_eq!((&line["closed"], &line["verdict"]), (&json!(true), &json!(false)));
    let varied = object(solve("--format json --vary *"));
    assert_eq!(varied["count"], count);
}

#[test]
fn a_plot_draws_a_slanted_border() {
    let flags = "solve three-buffers.net --vary tasks,buffers --plot tasks,buffers -o -";
    let svg =
        run(flags, &[DEADLOCK]).exits(0).prints("(2, 4): certain").prints("(2, 5): false").out;
    let path = svg.split(r#"<path class="certain""#).nth(1).unwrap().split('"').nth(3).unwrap();
    let is_slanted = |polygon: &str| {
        let corners = Vec::from_iter(polygon.split(['M', 'L']).filter_map(|at| at.split_once(' ')));
        corners.windows(2).any(|edge| edge[0].0 != edge[1].0 && edge[0].1 != edge[1].1)
    };
    assert!(path.split('z').any(is_slanted), "{path}");
}

#[test]
fn a_spec_file_brings_its_family_and_its_query() {
    let folder = tempfile::tempdir().unwrap();
    let spec =
        "vars p q\nrules\np >= 2 -> p' = p - 2, q' = q + 1;\ninit p >= 1, q = 0\ntarget q >= 3\n";
    let file = write(folder.path().join("halving.spec"), spec);
    let run = |flags| run(flags, &[file.to_str().unwrap()]).exits(0);
    assert_eq!(run("check").out, "FALSE   AG !target\n  fails for p=6\n");
    assert_eq!(run("check --given p<=5").out, "TRUE    AG !target\n");
    assert_eq!(run("check --marking p=5").out, "TRUE    AG !target\n");
    run("info").prints("\nVaried: p\nGiven: p >= 1\n");
    run("solve").prints("for any p with p >= 1:\n    p <= 5\n");
}

#[test]
fn a_bad_family_is_refused() {
    for command in ["check", "solve"] {
        for (flags, cause) in [
            ("--vary task", "--vary: no place `task`; did you mean `tasks`?"),
            ("--vary x*", "no place matches `x*`"),
            ("--vary tasks --given EF(deadlock)", "--given: the condition of a family cannot"),
            ("--vary tasks --given tasks>=(", "--given: "),
            ("--vary tasks --given buffers==0", "the family is empty"),
            ("--vary tasks --given tasks>=3 --capacity tasks=2", "the family is empty"),
            ("--vary tasks --given tasks>=3 --given tasks<=2", "the family is empty"),
            ("--given tasks>=1", "--given needs --vary"),
            ("--vary tasks max(buffers)", "an upper bound"),
            ("--uncontrollable irq_*", "--uncontrollable: no transition matches"),
        ] {
            run(&format!("{command} three-buffers.net true {flags}"), &[]).refuses(cause);
        }
    }
    run("check halving.pnml true --vary p --engine explicit", &[]).refuses("`explicit` cannot");
    run("solve halving.pnml true --reachable --engine vectors", &[]).refuses("`vectors` cannot");
    run("solve halving.pnml true --vary p --plot p,q -o -", &[]).refuses("`q` does not vary");
}
