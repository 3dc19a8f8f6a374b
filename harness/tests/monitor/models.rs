//! Monitors of models whose transitions have indices and alternatives.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use svs::Model;
use svs::monitor::{Build, Tables};
use svs_core::{FireError, Monitor, PropertyId, Tracker, TransitionId};

use crate::generated::{folder, run, run_rust};
use crate::random::seeds;

const PLACES: usize = 4;
const CAPACITY: u32 = 2;
const FIRST: PropertyId = PropertyId::new(0);

type Marking = [u32; PLACES];

/// A transition as the format defines it, which knows nothing of alternatives.
struct Rule {
    takes: usize,
    gives: usize,
    unless: Option<usize>,
    resets: Option<usize>,
    priority: u32,
}

impl Rule {
    fn random(rng: &mut Rng) -> Self {
        let [takes, gives, unless, resets] = [(); 4].map(|()| rng.usize(..PLACES));
        let (unless, resets) =
            ((rng.u8(..3) == 0).then_some(unless), (rng.u8(..3) == 0).then_some(resets));
        Self { takes, gives, unless, resets, priority: rng.u32(..3) }
    }

    fn text(&self, number: usize) -> String {
        let clause = |word, place: Option<usize>| {
            place.map_or(String::new(), |at| format!("{word} p[{at}]"))
        };
        let (Self { takes, gives, priority, .. }, unless) = (self, clause("unless", self.unless));
        let resets = clause("reset", self.resets);
        format!(
            "transition t{number}: p[{takes}] -> p[{gives}] {unless} {resets} priority {priority}\n"
        )
    }

    fn fire(&self, before: Marking) -> Option<Marking> {
        let mut after = before;
        after[self.takes] = after[self.takes].checked_sub(1)?;
        self.resets.iter().for_each(|&place| after[place] = 0);
        after[self.gives] += 1;
        (after[self.gives] <= CAPACITY && self.unless.is_none_or(|place| before[place] == 0))
            .then_some(after)
    }
}

fn step(rules: &[Rule], number: usize, marking: Marking) -> Option<Marking> {
    let outranks =
        |rival: &Rule| rival.priority > rules[number].priority && rival.fire(marking).is_some();
    rules[number].fire(marking).filter(|_| !rules.iter().any(outranks))
}

fn is_safe(marking: Marking) -> bool {
    marking[0] + marking[1] <= 2
}

#[test]
fn a_tracker_fires_and_refuses_as_the_model_says() {
    let (path, mut split) = (folder("monitor-models").join("random.svs"), 0);
    for (seed, mut rng) in seeds(60) {
        let (rules, is_scoped) =
            (Vec::from_iter((0..5).map(|_| Rule::random(&mut rng))), rng.bool());
        let transitions =
            String::from_iter(rules.iter().enumerate().map(|(at, rule)| rule.text(at)));
        let text = format!(
            "place p[0..{PLACES}] = 1 <= {CAPACITY}\n{transitions}property safe: p[0] + p[1] <= 2"
        );
        fs::write(&path, &text).unwrap();
        let (tables, model) = (
            Build::new(&path).reachable(is_scoped).tables().unwrap(),
            Model::parse(&text).unwrap(),
        );
        let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
        assert_eq!((monitor.transitions().len(), monitor.is_scoped()), (rules.len(), is_scoped));
        split += usize::from(tables.blob()[4] == 3);

        let all = (0..81).map(|code| [1, 3, 9, 27].map(|digit| code / digit % 3));
        let mut open = if is_scoped { vec![[1; PLACES]] } else { all.collect() };
        let (mut seen, refusals) =
            (BTreeSet::from_iter(open.clone()), tables.refusals(FIRST).unwrap());
        while let Some(marking) = open.pop() {
            for transition in monitor.transitions() {
                let after = step(&rules, transition.index(), marking);
                let start = Tracker::<PLACES>::with_marking(&monitor, &marking).unwrap();
                assert_eq!(
                    start.shield(FIRST).verdict_after(transition).ok(),
                    after.map(|m| Some(is_safe(m))),
                    "{seed}"
                );
                let (mut free, mut shielded) = (start.clone(), start);
                assert_eq!(free.fire(transition).is_ok(), after.is_some(), "{seed}");
                assert_eq!(free.marking(), after.unwrap_or(marking), "{seed}");
                let allowed = after.filter(|&after| is_safe(after));
                assert_eq!(
                    shielded.fire_if_safe(transition, FIRST).is_ok(),
                    allowed.is_some(),
                    "{seed}"
                );
                assert_eq!(shielded.marking(), allowed.unwrap_or(marking), "{seed}");
                open.extend(after.filter(|&after| seen.insert(after)));

                if after.is_some() && is_safe(marking) {
                    let own = refusals
                        .iter()
                        .filter(|refusal| tables.transition(refusal.transition) == transition);
                    let mut cases = own.flat_map(|refusal| refusal.cases.as_ref().unwrap());
                    let holds = |case| {
                        svs_core::solve(model.net(), case, &svs_core::Budget::unlimited())
                            .verdict(&marking)
                    };
                    assert_eq!(cases.any(|case| holds(case).unwrap()), allowed.is_none(), "{seed}");
                }
            }
        }
        let foreign = TransitionId::new(rules.len() as u32);
        assert_eq!(
            Tracker::<PLACES>::new(&monitor).unwrap().fire(foreign),
            Err(FireError::ForeignId)
        );
    }
    assert!(split > 40);
}

/// Its names are keywords of Rust and C, and its indices are of each kind.
const AWKWARD: &str = "type Self = {int, type}
place loop[-1..=1, Self] <= 1
place name[2..4] = 1
transition move[for: -1..=1, self: Self]: name[2] -> loop[for, self], name[2]
transition match[i: 2..4, j: 0..3] if j != i: name[i] -> name[i] reset loop[0, int] priority j % 2 * (i - 2) - 1
property few: loop <= 2";

/// Each call, with the name of what it gives. There is none for indices that name nothing.
const CALLS: [(&str, &str, &str, &str); 9] = [
    ("place", "loop", "-1, INT", "loop[-1, int]"),
    ("place", "loop", "1, TYPE", "loop[1, type]"),
    ("place", "loop", "-2, TYPE", ""),
    ("place", "name", "3", "name[3]"),
    ("place", "name", "1", ""),
    ("transition", "move", "0, TYPE", "move[0, type]"),
    ("transition", "match", "3, 2", "match[3, 2]"),
    ("transition", "match", "2, 2", ""),
    ("transition", "match", "2, 3", ""),
];

fn awkward() -> Tables {
    let path = folder("monitor-models").join(format!("{:?}.svs", std::thread::current().id()));
    fs::write(&path, AWKWARD).unwrap();
    Build::new(path).tables().unwrap()
}

fn named_by_calls() -> String {
    CALLS.iter().map(|call| format!("{}\n", call.3)).collect()
}

#[test]
fn rust_offers_functions_of_the_indices() {
    let call = |(group, name, indices, _): (&str, &str, &str, &str)| {
        let name = if name == "name" { name.to_owned() } else { format!("{name}_") };
        let indices =
            indices.replace("INT", "index::Self_::Int").replace("TYPE", "index::Self_::ALL[1]");
        let names = group.to_uppercase();
        format!(
            "println!(\"{{}}\", {names}_NAMES.get({group}::{name}({indices}).index()).unwrap_or(&\"\"));"
        )
    };
    let main = format!(
        "use nets::m::*; fn main() {{ {} assert_eq!(place::LOOP_MINUS_1_INT.index(), 0); }}",
        CALLS.map(call).concat()
    );
    assert_eq!(
        run_rust("monitor-rust-indices", &[("m".into(), awkward().to_rust())], &main),
        named_by_calls()
    );
}

/// Takes random steps, and prints all that the header says on the way.
const C_WALK: &str = r#"
    m_init(marking);
    for (step = 0; step < 3000; step++) {
        unsigned t = (seed = seed * 1103515245u + 12345u) / 65536u % (M_TRANSITIONS + 1);
        printf("%d %d ", m_can_fire(t, marking), m_eval_after(0, t, marking));
        printf("%d ", step % 2 ? m_fire(t, marking) : m_fire_if_safe(0, t, marking));
        printf("%d\n", m_eval(0, marking));
        if (step % 300 == 299) m_init(marking);
    }"#;

/// What [`C_WALK`] prints, by the tracker.
fn walk(tables: &Tables) -> String {
    let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
    let (mut tracker, mut seed, mut out) =
        (Tracker::<64>::new(&monitor).unwrap(), 1u32, String::new());
    for step in 0..3000 {
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        let transition =
            TransitionId::new(seed / 65_536 % (monitor.transitions().len() as u32 + 1));
        let after = tracker.shield(FIRST).verdict_after(transition);
        let fired = if step % 2 == 1 {
            tracker.fire(transition)
        } else {
            tracker.fire_if_safe(transition, FIRST)
        };
        let outcome = match fired {
            Ok(()) => 0,
            Err(FireError::NotEnabled(_)) => 1,
            Err(FireError::ForeignId) => 3,
            Err(_) => 4,
        };
        let [after, now] = [after.ok().flatten(), tracker.verdict(FIRST)]
            .map(|verdict| verdict.map_or(2, u8::from));
        out += &format!("{} {after} {outcome} {now}\n", u8::from(outcome % 4 == 0));
        if step % 300 == 299 {
            tracker = Tracker::new(&monitor).unwrap();
        }
    }
    out
}

pub fn run_c(name: &str, tables: &Tables, body: &str) -> String {
    let folder = folder(name);
    fs::write(folder.join("m.h"), tables.to_c("m")).unwrap();
    fs::write(
        folder.join("main.c"),
        format!("#include <stdio.h>\n#include \"m.h\"\nint main(void) {{ {body} return 0; }}\n"),
    )
    .unwrap();
    let flags = [
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        "-Wconversion",
        "-Wshadow",
        "main.c",
        "-o",
        "main",
    ];
    run(Command::new("cc").current_dir(&folder).args(flags));
    run(&mut Command::new(folder.join("main")))
}

#[test]
fn c_offers_functions_of_the_indices_and_agrees_with_the_tracker() {
    let call = |(group, name, indices, _): (&str, &str, &str, &str)| {
        let indices =
            indices.replace("INT", "M_INDEX_SELF_INT").replace("TYPE", "M_INDEX_SELF_TYPE");
        format!("puts(m_{group}_name(m_{group}_{name}_at({indices})));")
    };
    assert_eq!(run_c("monitor-c-indices", &awkward(), &CALLS.map(call).concat()), named_by_calls());

    let rtos = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/models/rtos.svs");
    let rtos = Build::new(rtos).define("N", 2).reachable(true).saved_properties("shield_no_dead*");
    for tables in [awkward(), rtos.tables().unwrap()] {
        let body = format!("uint32_t marking[M_PLACES], seed = 1; unsigned step; {C_WALK}");
        let expected = walk(&tables);
        assert!(expected.contains("1 0 4 1"), "no step is refused");
        assert_eq!(run_c("monitor-c-walk", &tables, &body), expected);
    }
}
