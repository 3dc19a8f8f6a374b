//! The random test at the command line: the core's generator makes the nets and formulas, random
//! flags go with them, and each answer is compared with explicit search.

use std::collections::BTreeSet;
use std::path::Path;

use fastrand::Rng;
use serde_json::Value;
use svs::Model;
use svs_core::{Fairness, Formula, Net, Part, PlaceId, TransitionKind};

use crate::judge::Graph;
use crate::random::{self, Logic, Shape, seeds};
use crate::support::{Run, run, write};

/// The flags that the test draws.
const DRAWN: &str = "marking capacity uncontrollable clock forcible properties examination trace \
    shortest-trace proof assert engine without vary given reachable count-up-to places-by format timeout memory jobs fair strongly-fair";

/// Those that change what is read or shown, and no answer about a given net and formula.
const OF_FILES: &str = "ignore-priorities ignore-time define page property all plot output help";

const TOKENS: u32 = 3;

struct Case {
    net: Net,
    /// The file lacks the net's capacities, marking and kinds of transition: flags give those.
    model: Model,
    varied: Vec<PlaceId>,
    given: Formula,
    fairness: Vec<Fairness>,
    arguments: Vec<String>,
}

fn list<T>(items: impl Iterator<Item = T>, text: impl Fn(T) -> Option<String>) -> String {
    Vec::from_iter(items.filter_map(text)).join(",")
}

/// In Tina's format. The places are named in reverse, so that `--places-by name` changes their order.
fn text_of(net: &Net, name: impl Fn(PlaceId) -> String) -> String {
    let mut text = String::from_iter(net.places().map(|place| format!("pl {}\n", name(place))));
    for transition in net.transitions() {
        let (mut before, mut after) = (String::new(), String::new());
        for arc in net.arcs(transition) {
            let place = name(arc.place);
            before.extend((arc.takes > 0).then(|| format!(" {place}*{}", arc.takes)));
            before.extend(arc.inhibitor.map(|weight| format!(" {place}?-{weight}")));
            after.extend((arc.gives > 0).then(|| format!(" {place}*{}", arc.gives)));
        }
        text += &format!("tr t{}{before} ->{after}\n", transition.index());
    }
    text
}

impl Case {
    fn new(rng: &mut Rng, folder: &Path) -> Option<Self> {
        let shape = Shape { places: 4, tokens: TOKENS, capacity_odds: 3, gains: false };
        let net = if rng.bool() { random::net(rng, shape) } else { random::conservative_net(rng) };
        let net = random::with_interrupts(rng, &net);
        let never_fires = |t| net.arcs(t).iter().any(|arc| arc.inhibitor == Some(0));
        if net.transitions().len() == 0 || net.transitions().any(never_fires) {
            return None;
        }
        let name = |place: PlaceId| format!("p{}", 9 - place.index());
        let text = text_of(&net, name);
        let (model, path) = (Model::parse(&text).unwrap(), write(folder.join("a.net"), &text));
        let varied = Vec::from_iter(net.places().filter(|_| rng.u32(..5) == 0).take(2));
        let given = match varied.first() {
            Some(&place) if rng.bool() => place.at_most(rng.u32(..=TOKENS)),
            _ => Formula::True,
        };
        let [weak, strong] =
            [(); 2].map(|()| Vec::from_iter(net.transitions().filter(|_| rng.u32(..8) == 0)));
        let fairness = weak.iter().map(|&t| Fairness::weak([t]));
        let fairness = fairness.chain(strong.iter().map(|&t| Fairness::strong([t]))).collect();
        let count = |place: PlaceId, count: u32| format!("{}={count}", name(place));
        let of_kind = |kind| {
            list(net.transitions(), |t| (net.kind(t) == kind).then(|| format!("t{}", t.index())))
        };
        let flags = [
            ("marking", list(net.places(), |p| Some(count(p, net.initial_marking()[p.index()])))),
            ("capacity", list(net.places(), |p| Some(count(p, net.capacity(p)?)))),
            ("uncontrollable", of_kind(TransitionKind::Uncontrollable)),
            ("clock", of_kind(TransitionKind::Clock)),
            ("forcible", of_kind(TransitionKind::Forcible)),
            ("fair", list(weak.iter(), |t| Some(format!("t{}", t.index())))),
            ("strongly-fair", list(strong.iter(), |t| Some(format!("t{}", t.index())))),
            ("vary", list(varied.iter(), |&place| Some(name(place)))),
            (
                "given",
                if given == Formula::True {
                    String::new()
                } else {
                    model.display(&given).to_string()
                },
            ),
            ("places-by", ["file", "name"][rng.usize(..2)].into()),
            ("jobs", rng.u32(1..4).to_string()),
            ("memory", "256M".into()),
            ("timeout", "0.2".into()),
            ("format", "json".into()),
        ];
        let flags = flags.into_iter().filter(|flag| !flag.1.is_empty());
        let flags = flags.flat_map(|(flag, value)| [format!("--{flag}"), value]);
        let arguments = [path.display().to_string()].into_iter().chain(flags).collect();
        Some(Self { net, model, varied, given, fairness, arguments })
    }

    fn run(&self, command: &str, more: &[&str]) -> Run {
        run(command, &[&Vec::from_iter(self.arguments.iter().map(String::as_str)), more].concat())
    }

    /// The members of the family that have few tokens.
    fn members(&self) -> Vec<Vec<u32>> {
        let is_member = |marking: &Vec<u32>| {
            let start = self.net.initial_marking();
            self.net
                .places()
                .all(|p| self.varied.contains(&p) || marking[p.index()] == start[p.index()])
                && self.value(&self.given, marking) == Some(true)
        };
        let mut all = vec![self.net.initial_marking().to_vec()];
        for place in &self.varied {
            let counts = 0..=self.net.capacity(*place).unwrap_or(TOKENS + 1);
            let with = |marking: &Vec<u32>, count| {
                [&marking[..place.index()], &[count], &marking[place.index() + 1..]].concat()
            };
            all = all.iter().flat_map(|m| counts.clone().map(|count| with(m, count))).collect();
        }
        all.into_iter().filter(is_member).collect()
    }

    fn value(&self, formula: &Formula, marking: &[u32]) -> Option<bool> {
        Graph::explore(&self.net, vec![marking.to_vec()], 300).judge(formula)[0]
    }

    /// A marking's counts in the order of an answer's places.
    fn counts(&self, answer: &Value, marking: &[u32]) -> Vec<u64> {
        let place = |name: &Value| self.model.place(name.as_str().unwrap()).unwrap();
        answer["places"]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| marking[place(name).index()].into())
            .collect()
    }

    /// What an answer of `solve` says of a marking.
    fn verdict(&self, answer: &Value, marking: &[u32]) -> Option<bool> {
        let is_certain = match answer["condition"].as_str() {
            Some(text) => self.value(&self.model.parse_formula(text).unwrap(), marking)?,
            None => {
                let counts = self.counts(answer, marking);
                let reaches = |bound: &Value| {
                    bound
                        .as_array()
                        .unwrap()
                        .iter()
                        .zip(&counts)
                        .all(|(b, &n)| b.as_u64().unwrap() <= n)
                };
                let holds = |vector: &Value| {
                    reaches(&vector["include"])
                        && !vector["exclude"].as_array().unwrap().iter().any(reaches)
                };
                answer["certain"].as_array()?.iter().any(holds)
            }
        };
        (is_certain || answer["exact"] == true).then_some(is_certain)
    }
}

/// The arguments that ask a question, and the formula that it is in each member of a family.
type Question = (Vec<String>, Box<dyn Fn(&[u32]) -> Formula>);

fn question(rng: &mut Rng, case: &Case, folder: &Path) -> Question {
    let places = case.net.places();
    let alike =
        move |start: &[u32]| Vec::from_iter(places.clone().map(|p| p.equals(start[p.index()])));
    match rng.u32(..8) {
        0 => {
            let stable = move |start: &[u32]| {
                Formula::Or(alike(start).into_iter().map(Formula::ag).collect())
            };
            (vec!["--examination".into(), "StableMarking".into()], Box::new(stable))
        }
        1 => {
            let file = write(folder.join("home.formula"), "AGEF INITIAL").display().to_string();
            let home = move |start: &[u32]| Formula::ag(Formula::ef(Formula::And(alike(start))));
            (vec!["--properties".into(), file], Box::new(home))
        }
        _ => {
            // Text has no operator for fairness: the flags give that.
            let logic = [Logic::Control, Logic::Runs, Logic::Past][rng.usize(..3)];
            let mut formulas =
                std::iter::repeat_with(|| random::formula_in(logic, rng, &case.net, TOKENS));
            let formula =
                formulas.find(|formula| !format!("{formula:?}").contains("Fair")).unwrap();
            let text = case.model.display(&formula).to_string();
            (vec![text], Box::new(move |_| formula.clone()))
        }
    }
}

#[test]
fn answers_agree_with_explicit_search_under_random_flags() {
    let (folder, mut compared) = (tempfile::tempdir().unwrap(), [0; 2]);
    for (seed, mut rng) in seeds(160) {
        let Some(case) = Case::new(&mut rng, folder.path()) else { continue };
        let (asked, meaning) = question(&mut rng, &case, folder.path());
        let asked = Vec::from_iter(asked.iter().map(String::as_str));
        let truth = |marking: &[u32]| {
            case.value(&Formula::fair(case.fairness.clone(), meaning(marking)), marking)
        };
        let members = case.members();
        let context = |run: &Run| {
            format!("seed {seed}: {:?} {asked:?}\n{run:?}\n{:?}", case.arguments, case.net)
        };
        // A refusal is no wrong answer, but only some mixtures of flags may meet one.
        let is_refused = |run: &Run, may: bool| {
            assert!(may || run.status != Some(2), "{}", context(run));
            run.status == Some(2)
        };
        let (is_plain, looks_back) =
            (case.varied.is_empty(), meaning(case.net.initial_marking()).looks_back());

        let engine = ["auto", "auto", "diagram", "grids", "explicit", "vectors"][rng.usize(..6)];
        let mut command = format!("check --assert --engine {engine}");
        if is_plain && engine == "auto" {
            command +=
                &format!(" --trace --without {}", Part::ALL[rng.usize(..Part::ALL.len())].name());
        }
        if is_plain && engine == "explicit" {
            command += " --shortest-trace";
        }
        let proofs = folder.path().join("proofs").display().to_string();
        let proof = ["--proof", &proofs].into_iter().filter(|_| seed % 4 == 0);
        let checked = case.run(&command, &Vec::from_iter(asked.iter().copied().chain(proof)));
        if !is_refused(
            &checked,
            !is_plain && (asked.len() > 1 || engine != "auto")
                || (looks_back && engine == "vectors"),
        ) {
            let verdict = checked.column("verdict")[0].as_bool();
            assert_eq!(
                checked.status,
                Some(verdict.map_or(3, |holds| i32::from(!holds))),
                "{}",
                context(&checked)
            );
            let mut start = case.net.initial_marking().to_vec();
            for (name, count) in checked.column("witness")[0].as_object().into_iter().flatten() {
                start[case.model.place(name).unwrap().index()] = count.as_u64().unwrap() as u32;
            }
            for marking in
                if verdict == Some(true) { &members[..] } else { std::slice::from_ref(&start) }
            {
                assert!(
                    verdict.zip(truth(marking)).is_none_or(|(a, b)| a == b),
                    "{}",
                    context(&checked)
                );
                compared[0] += u32::from(verdict.is_some());
            }
        }

        // Only a family tells `solve` where the past starts.
        if looks_back && is_plain {
            continue;
        }
        let is_reachable = !looks_back && asked.len() == 1 && rng.u32(..3) == 0;
        let engine =
            if is_reachable { "auto --reachable" } else { ["diagram", "vectors"][rng.usize(..2)] };
        let solved = case.run(&format!("solve --count-up-to 2 --engine {engine}"), &asked);
        if is_refused(&solved, !is_plain && asked.len() > 1) {
            continue;
        }
        let answer: Value = serde_json::from_str(&solved.out).unwrap();
        // Over all markings, the initial marking is the file's.
        let markings = if is_reachable || (is_plain && asked.len() == 1) {
            Graph::explore(&case.net, members, 30).markings
        } else {
            members
        };
        for marking in markings {
            let verdict = case.verdict(&answer, &marking);
            assert!(
                verdict.zip(truth(&marking)).is_none_or(|(a, b)| a == b),
                "{marking:?}, {}",
                context(&solved)
            );
            compared[1] += u32::from(verdict.is_some());
        }
    }
    assert!(compared.iter().all(|&count| count > 50), "{compared:?}");
}

/// `--assert` must not pass for the verdicts that it has, if the file holds another query.
#[test]
fn an_assertion_passes_only_if_each_saved_query_is_true() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, mut rng) in seeds(24) {
        let queries = [(); 2].map(|()| (rng.u32(..4) > 0, rng.u32(..3)));
        let query = |(index, &(is_active, least)): (usize, &(bool, u32))| {
            format!(
                r#"<query active="{is_active}" name="q{index}" type="CTL" query="EF N.p &gt;= {least}"/>"#
            )
        };
        let net = r#"<net active="true" id="N" type="P/T net"><place id="p" name="p" initialMarking="1" invariant="&lt; inf"/></net>"#;
        let text = format!(
            "<pnml>{net}{}</pnml>",
            String::from_iter(queries.iter().enumerate().map(query))
        );
        let checked =
            run("check --assert", &[write(folder.path().join("a.tapn"), &text).to_str().unwrap()]);
        let passes = queries.iter().all(|&(is_active, least)| is_active && least <= 1);
        assert_eq!(checked.status == Some(0), passes, "seed {seed}: {checked:?}");
    }
}

/// A new flag must join the random test, or say that it changes no answer.
#[test]
fn each_flag_is_drawn_or_changes_no_answer() {
    let known = BTreeSet::from_iter(DRAWN.split_whitespace().chain(OF_FILES.split_whitespace()));
    for command in ["check", "solve"] {
        let help = run(command, &["-h"]).exits(0).out;
        let options = help.lines().filter(|line| line.trim_start().starts_with('-'));
        let flags = options.filter_map(|line| line.split("--").nth(1)?.split(' ').next());
        assert_eq!(
            Vec::from_iter(flags.filter(|flag| !known.contains(flag))),
            [""; 0],
            "{command}"
        );
    }
}
