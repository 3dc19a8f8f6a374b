//! Questions from papers on workflows, manufacturing, population protocols and dataflow.

use serde_json::Value;

use crate::support::{run, write};

const PROBLEMS: &str = include_str!("../../../fixtures/literature/problems.tsv");

#[test]
fn each_problem_has_its_known_answer_in_few_words() {
    for line in PROBLEMS.lines().skip(1) {
        let [net, varied, given, formula, known] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("{line}")
        };
        let given = if given.is_empty() { "true" } else { given };
        let ask = |command: &str, formula: &str| {
            let flags = format!("{command} literature/{net} --vary {varied} --timeout 600");
            run(&flags, &[formula, "--given", given]).exits(0)
        };
        let line: Value = serde_json::from_str(&ask("solve --format json", formula).out).unwrap();
        let [answer, condition] =
            ["answer", "condition"].map(|field| line[field].as_str().unwrap());
        ask("check --assert", &format!("({answer}) <-> ({known})"));
        ask("check --assert", &format!("({condition}) <-> ({known})"));
        assert!(answer.len() <= 2 * known.len(), "{net}: {answer}");
    }
}

#[test]
fn a_witness_and_its_trace_start_from_the_same_counts() {
    let checked =
        run("check literature/mix-up.net --vary start --trace", &["AG EF done == initial(start)"]);
    checked.exits(0).prints("FALSE").prints("fails for start=2\n").prints("stuck=1");
    let json = run(
        "solve literature/mix-up.net --vary start --format json",
        &["AG done <= initial(start)"],
    );
    json.exits(0).prints(r#""places":["start"]"#).prints(r#""answer":"true""#);
    run("check literature/mix-up.net", &["max(initial(start))"]).refuses("initial counts");
}

#[test]
fn final_is_the_files_marking_or_the_sink() {
    run("solve literature/claims.net --vary start", &["AG EF final"]).exits(0).prints("    true\n");
    run("check literature/ring9.net", &["EF final"]).refuses("`final` needs a final marking");
    let folder = tempfile::tempdir().unwrap();
    let check = |name, text: &str, formula| {
        run("check --assert", &[write(folder.path().join(name), text).to_str().unwrap(), formula])
    };
    let pnml = |finals: &str| {
        format!(
            r#"<pnml><net id="n"><page id="g">
            <place id="a"><initialMarking><text>2</text></initialMarking></place><place id="b"/>
            <transition id="t"/><arc id="x" source="a" target="t"/>
            <arc id="y" source="t" target="b"><inscription><text>3</text></inscription></arc>
            </page><finalmarkings><marking>{finals}</marking></finalmarkings></net></pnml>"#
        )
    };
    check(
        "three.pnml",
        &pnml(r#"<place idref="b"><text>3</text></place>"#),
        "AG (final <-> b == 6)",
    )
    .exits(0);
    check("none.pnml", &pnml(""), "EF final").exits(1);
    let wrong = pnml(r#"<place idref="c"><text>1</text></place>"#);
    check("wrong.pnml", &wrong, "EF b == 6").exits(0);
    check("wrong.pnml", &wrong, "EF final").refuses("the file's final marking");
    check("named.net", "pl a (1)\ntr final a -> b", "final").exits(0);
}

#[test]
fn check_knows_remainders_and_stages() {
    let folder = tempfile::tempdir().unwrap();
    let pairs =
        "pl s (1)\ntr grow s -> s n*2\ntr stop s -> d\ntr eat d n*2 -> d\ntr zero d n?-1 -> end";
    let net = write(folder.path().join("pairs.net"), pairs);
    run("check --assert", &[net.to_str().unwrap(), "AG EF end == 1"]).exits(0);
}

#[test]
fn an_answer_is_quoted_where_its_vectors_are_too_many() {
    let folder = tempfile::tempdir().unwrap();
    let model = write(
        folder.path().join("pairs.svs"),
        "type T = 0..24 \n place a[T] \n place b[T] \n transition t[i: T]: a[i] -> b[i]",
    );
    let (formula, answer) = ("all(i: T) EF b[i] >= 1", "all(i: T) (a[i] >= 1 || b[i] >= 1)");
    let flags = "solve --vary a,b --memory 16M --timeout 600 --format json";
    let line: Value =
        serde_json::from_str(&run(flags, &[model.to_str().unwrap(), formula]).exits(3).out)
            .unwrap();
    assert_eq!((&line["closed"], &line["answer"]), (&true.into(), &answer.into()));
}
