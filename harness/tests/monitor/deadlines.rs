//! Random nets with all four kinds of transition and with steps of recovery. Each form of their
//! monitors, in Rust and in C, is held against the explicit supervisor.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::fs::{self, File};
use std::num::NonZeroU32;
use std::process::Command;

use fastrand::Rng;
use svs::monitor::{Form, TableError, Tables};
use svs_core::TransitionKind::{Clock, Controllable, Forcible, Uncontrollable};
use svs_core::{
    Budget, Family, Formula, Monitor, Net, PlaceId, PropertyId, Tokens, Tracker, TransitionId,
};

use crate::generated::{folder, run};
use crate::random::{self, Shape, seeds};
use crate::supervisor::{self, fire, holds};

const SHIELD: PropertyId = PropertyId::new(1);

struct Game {
    seed: u64,
    net: Net,
    keep: Formula,
    formulas: [Formula; 2],
    /// Whether the firmware wins, in each marking that is reached.
    wins: HashMap<Vec<u32>, bool>,
    /// Whether the scope is finite.
    is_finite: bool,
    tables: Tables,
}

/// Those that are solved exactly.
fn games() -> Vec<Game> {
    seeds(4000).filter_map(|(seed, mut rng)| Game::random(seed, &mut rng)).collect()
}

fn late_markings<'a>(
    net: &'a Net,
    wins: &'a HashMap<Vec<u32>, bool>,
) -> impl Iterator<Item = &'a Vec<u32>> {
    let loses =
        move |m: &[u32], t| net.kind(t) == Clock && fire(net, t, m).is_some_and(|m| !wins[&m]);
    wins.iter()
        .filter(move |(m, wins)| **wins && net.transitions().any(|t| loses(m, t)))
        .map(|it| it.0)
}

impl Game {
    fn random(seed: u64, rng: &mut Rng) -> Option<Self> {
        let shape = Shape { places: 4, tokens: 3, capacity_odds: 4, gains: false };
        let net = if rng.bool() { random::net(rng, shape) } else { random::conservative_net(rng) };
        let mut builder = net.to_builder();
        for transition in net.transitions() {
            let kind = [Clock, Forcible, Forcible, Uncontrollable, Controllable][rng.usize(..5)];
            let marked = builder.arcs(transition).kind(kind);
            (rng.u32(..5) == 0).then(|| marked.recovery());
        }
        let net = builder.build().ok().filter(Net::has_deadlines)?;
        let atom = |rng: &mut Rng| match NonZeroU32::new(rng.u32(2..20)).filter(|n| n.get() < 4) {
            Some(modulus) => {
                !(random::place(rng, &net) + random::place(rng, &net)).leaves(1, modulus)
            }
            None => random::atom(rng, &net, 3),
        };
        let (keep, goals) = (atom(rng) | atom(rng), rng.usize(..3) / 2);
        let formulas =
            [Formula::True, Formula::controllable(keep.clone(), (0..goals).map(|_| atom(rng)))];
        // It starts where a step is due, and at times an interrupt takes each forcible step back.
        let wins = supervisor::verdicts(&net, &formulas[1], &[net.initial_marking().to_vec()]);
        let (mut builder, start) = (net.to_builder(), late_markings(&net, &wins).min()?);
        net.places().zip(start).for_each(|(place, &count)| _ = builder.tokens(place, count));
        let keeps_tokens = |&t: &_| net.arcs(t).iter().map(|arc| arc.effect()).sum::<i64>() == 0;
        let is_undone = rng.bool();
        for step in
            net.transitions().filter(|&t| is_undone && net.kind(t) == Forcible).filter(keeps_tokens)
        {
            let back = builder.transition("back").uncontrollable();
            net.arcs(step)
                .iter()
                .fold(back, |it, arc| it.takes(arc.place, arc.gives).gives(arc.place, arc.takes));
        }
        let net = builder.build().unwrap();
        let varied =
            Vec::from_iter((0..rng.usize(..4).saturating_sub(1)).map(|_| random::place(rng, &net)));
        let with = |place: &PlaceId, count: u32| {
            let mut start = net.initial_marking().to_vec();
            start[place.index()] = count.min(net.capacity(*place).unwrap_or(count));
            start
        };
        let others = varied.iter().flat_map(|place| (0..6).map(move |count| with(place, count)));
        let starts: HashSet<_> = others.chain([net.initial_marking().to_vec()]).collect();
        let wins = supervisor::verdicts(&net, &formulas[1], &Vec::from_iter(starts));

        let (budget, is_scoped) = (&Budget::unlimited().with_steps(200_000), rng.u32(..4) > 0);
        let tables = if is_scoped {
            let family = Family::new(&net, varied.clone()).unwrap();
            let solutions =
                formulas.each_ref().map(|formula| family.solve_for_monitor(formula, budget));
            solutions[1].is_exact().then(|| {
                Tables::compile_scoped(&family, solutions.iter().map(|s| ("f", s)), Form::Auto)
            })
        } else {
            let solutions =
                formulas.each_ref().map(|formula| svs_core::solve(&net, formula, budget));
            solutions[1]
                .is_exact()
                .then(|| Tables::compile(&net, solutions.iter().map(|s| ("f", s)), Form::Auto))
        };
        let is_finite = is_scoped && varied.is_empty();
        let tables = match tables? {
            Err(TableError::NoDueSteps(_)) if !is_finite => return None,
            other => other.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };
        Some(Self { seed, net, keep, formulas, wins, is_finite, tables })
    }

    fn steps(&self, marking: &[u32]) -> impl Iterator<Item = (TransitionId, Vec<u32>)> {
        self.net.transitions().filter_map(|t| Some((t, fire(&self.net, t, marking)?)))
    }

    fn allows(&self, transition: TransitionId, marking: &[u32]) -> bool {
        let recovers = self.net.is_recovery(transition) && !self.wins[marking];
        fire(&self.net, transition, marking).is_some_and(|after| self.wins[&after] || recovers)
    }

    /// For each late marking, the fewest forcible steps to one that is not.
    fn distances(&self) -> HashMap<Vec<u32>, usize> {
        let mut distances = HashMap::from_iter(
            late_markings(&self.net, &self.wins).map(|m| (m.clone(), usize::MAX)),
        );
        for _ in 0..distances.len() {
            for marking in late_markings(&self.net, &self.wins) {
                let steps = self
                    .steps(marking)
                    .filter(|(t, after)| self.net.kind(*t) == Forcible && self.wins[after]);
                let nearest: usize =
                    steps.map(|(_, after)| *distances.get(&after).unwrap_or(&0)).min().unwrap();
                distances.insert(marking.clone(), nearest.saturating_add(1));
            }
        }
        distances
    }

    /// What a tracker says in a marking, in the words of the C program below.
    fn answers<T: Tokens>(&self, tables: &Tables, marking: &[u32]) -> String {
        let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
        let counts = Vec::from_iter(marking.iter().map(|&count| T::try_from(count).ok().unwrap()));
        let start = Tracker::<8, T>::with_marking(&monitor, &counts).unwrap();
        assert_eq!(start.due(PropertyId::new(0)), None);
        let mut line = format!(
            "{}",
            start.due(SHIELD).map_or(monitor.transitions().len(), TransitionId::index)
        );
        for transition in self.net.transitions() {
            let (mut tracker, allows) = (start.clone(), self.allows(transition, marking));
            let has_fired = tracker.fire_if_safe(transition, SHIELD).is_ok();
            assert_eq!(
                [has_fired, start.shield(SHIELD).is_safe(transition)],
                [allows; 2],
                "seed {}",
                self.seed
            );
            let after = Vec::from_iter(tracker.marking().iter().map(|&count| count.into()));
            assert_eq!(
                after,
                fire(&self.net, transition, marking).filter(|_| allows).unwrap_or(marking.into())
            );
            write!(line, " {0}{0}", u8::from(allows)).unwrap();
            after.iter().for_each(|count: &u32| write!(line, " {count}").unwrap());
        }
        line + "\n"
    }

    fn check_due_steps(&self) {
        let monitor = Monitor::from_bytes(self.tables.blob(), self.tables.fingerprint()).unwrap();
        let (distances, reported) = (self.distances(), self.tables.due(SHIELD));
        for marking in self.wins.keys() {
            let due = Tracker::<8>::with_marking(&monitor, marking).unwrap().due(SHIELD);
            let distance = |marking: &Vec<u32>| *distances.get(marking).unwrap_or(&0);
            let mut closer = self.steps(marking).filter(|(t, after)| {
                self.net.kind(*t) == Forcible
                    && self.wins[after]
                    && distance(after) < distance(marking)
            });
            // Among endlessly many markings, only the last steps are sure to be the shortest way.
            if self.is_finite || distance(marking) <= 8 {
                assert_eq!(
                    due,
                    closer.next().map(|step| step.0),
                    "seed {} in {marking:?}",
                    self.seed
                );
            }
            let applies = |rule: &&svs::monitor::Due| {
                let cases = rule.cases.as_ref().unwrap();
                fire(&self.net, rule.transition, marking).is_some()
                    && cases.iter().any(|case| holds(&self.net, case, marking))
            };
            if self.wins[marking] && reported.iter().all(|rule| rule.cases.is_some()) {
                assert_eq!(
                    reported.iter().find(applies).map(|rule| rule.transition),
                    due,
                    "seed {}",
                    self.seed
                );
            }
        }
    }

    /// Firmware that takes each due step before it lets the clock tick, from each winning marking.
    fn check_closed_loop(&self) {
        let (rng, tables) = (&mut Rng::with_seed(self.seed), &self.tables);
        let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
        for start in late_markings(&self.net, &self.wins) {
            let mut tracker = Tracker::<8>::with_marking(&monitor, start).unwrap();
            for _ in 0..30 {
                let step = TransitionId::new(rng.u32(..self.net.transitions().len() as u32));
                for taken in 0.. {
                    let Some(due) = tracker.due(SHIELD).filter(|_| self.net.kind(step) == Clock)
                    else {
                        break;
                    };
                    assert!(
                        taken < self.wins.len() && self.net.kind(due) == Forcible,
                        "seed {}",
                        self.seed
                    );
                    tracker.fire_if_safe(due, SHIELD).unwrap();
                }
                _ = if self.net.is_uncontrollable(step) {
                    tracker.fire(step)
                } else {
                    tracker.fire_if_safe(step, SHIELD)
                };
                assert!(holds(&self.net, &self.keep, tracker.marking()), "seed {}", self.seed);
            }
        }
    }

    /// The markings from which steps that pass a test lead to one that is a goal.
    fn leading_to(
        &self,
        goal: impl Fn(&[u32]) -> bool,
        is_taken: impl Fn(TransitionId, &[u32]) -> bool,
    ) -> HashSet<&Vec<u32>> {
        let mut found = HashSet::from_iter(self.wins.keys().filter(|marking| goal(marking)));
        while let Some(more) = self.wins.keys().find(|marking| {
            !found.contains(marking)
                && self
                    .steps(marking)
                    .any(|(t, after)| is_taken(t, marking) && found.contains(&after))
        }) {
            found.insert(more);
        }
        found
    }

    /// It says whether there is a lock-out, and whether due steps can be undone for ever.
    fn check_report(&self) -> [bool; 2] {
        let passes = |t, marking: &[u32]| self.net.is_uncontrollable(t) || self.allows(t, marking);
        let [free, shielded] = [true, false]
            .map(|is_free| self.leading_to(|m| self.wins[m], |t, m| is_free || passes(t, m)));
        let lock_out = self.tables.lock_out(SHIELD);
        assert_eq!(lock_out.is_some(), free != shielded, "seed {}", self.seed);
        if let Some(found) = &lock_out {
            assert_eq!(
                free,
                self.leading_to(
                    |m| self.wins[m],
                    |t, m| found.recovery.contains(&t) || passes(t, m)
                )
            );
            assert!(
                found
                    .marking
                    .iter()
                    .all(|marking| free.contains(marking) && !shielded.contains(marking))
            );
        }
        let monitor = Monitor::from_bytes(self.tables.blob(), self.tables.fingerprint()).unwrap();
        let due =
            |marking: &[u32]| Tracker::<8>::with_marking(&monitor, marking).unwrap().due(SHIELD);
        let is_undone = late_markings(&self.net, &self.wins).any(|late| {
            let back = self.leading_to(
                |m| m == *late,
                |t, m| self.net.kind(t) == Uncontrollable || due(m) == Some(t),
            );
            back.contains(&fire(&self.net, due(late).unwrap(), late).unwrap())
        });
        let warnings = Vec::from_iter(
            self.tables
                .warnings(&self.formulas)
                .into_iter()
                .filter(|w| w.property() == Some(SHIELD))
                .map(|w| w.to_string()),
        );
        let is_warned = warnings.iter().any(|text| text.contains("can undo"));
        assert!(
            is_warned == is_undone || warnings.iter().any(|text| text.contains("the start")),
            "seed {}: {warnings:?}",
            self.seed
        );
        [lock_out.is_some(), is_warned]
    }
}

/// Prints, for each marking of the input, the due step and all that comes of each transition.
const C_PROBE: &str = r#"
static void probe_N(void) {
    M_N_TOKENS start[M_N_PLACES], next[M_N_PLACES];
    unsigned count, p, t;
    for (count = number(); count > 0; count--) {
        for (p = 0; p < M_N_PLACES; p++) start[p] = (M_N_TOKENS)number();
        printf("%u", m_N_due(1, start));
        for (t = 0; t < M_N_TRANSITIONS; t++) {
            memcpy(next, start, sizeof next);
            printf(" %d%d", m_N_is_safe(1, t, start), m_N_fire_if_safe(1, t, next) == M_N_FIRED);
            for (p = 0; p < M_N_PLACES; p++) printf(" %u", (unsigned)next[p]);
        }
        puts("");
    }
}
"#;

#[test]
fn firmware_that_takes_each_due_step_misses_no_deadline() {
    let (games, mut found) = (games(), [0; 2]);
    let [source, calls, input, expected] = &mut [const { String::new() }; 4];
    for (number, game) in games.iter().enumerate() {
        game.check_due_steps();
        game.check_closed_loop();
        if game.is_finite {
            found
                .iter_mut()
                .zip(game.check_report())
                .for_each(|(count, is)| *count += usize::from(is));
        }
        let small = game.tables.clone().dense(true).narrow(true);
        *source +=
            &(small.to_c(&format!("m_{number}")) + &C_PROBE.replace("_N", &format!("_{number}")));
        write!(calls, "probe_{number}(); ").unwrap();
        write!(input, "{} ", game.wins.len()).unwrap();
        for marking in game.wins.keys() {
            let answers = game.answers::<u32>(&game.tables, marking);
            assert_eq!(
                [game.answers::<u8>(&small, marking), game.answers::<u16>(&small, marking)],
                [&*answers; 2]
            );
            marking.iter().for_each(|count| write!(input, "{count} ").unwrap());
            *expected += &answers;
        }
    }
    let with = |text| source.matches(text).count();
    let counts = (games.len(), found, with("_private_sum(uint32_t"), with("_TOKENS uint8_t"));
    assert!(
        counts.0 >= 50 && found[0] >= 2 && found[1] >= 1 && counts.2 >= 3 && counts.3 >= 10,
        "{counts:?}"
    );

    let folder = folder("deadlines");
    let reader =
        "static unsigned number(void) { unsigned n; return scanf(\"%u\", &n) == 1 ? n : 0; }";
    let source = format!(
        "#include <stdio.h>\n#include <string.h>\n{reader}\n{source}int main(void) {{ {calls}return 0; }}\n"
    );
    fs::write(folder.join("all.c"), source).unwrap();
    fs::write(folder.join("input"), input).unwrap();
    let strict =
        ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-Wconversion", "-Wshadow"];
    run(Command::new("cc").current_dir(&folder).args(strict).args(["all.c", "-o", "all"]));
    let output =
        run(Command::new(folder.join("all")).stdin(File::open(folder.join("input")).unwrap()));
    assert_eq!(output.lines().count(), expected.lines().count());
    output.lines().zip(expected.lines()).for_each(|(line, expected)| assert_eq!(line, expected));
}
