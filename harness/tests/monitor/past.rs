//! A shield for a rule about the past, against a search that keeps the history itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use svs::monitor::{Build, Tables};
use svs::{Model, ReadOptions};
use svs_core::{MarkingError, Monitor, PropertyId, Tracker, TransitionId};

use crate::generated::run_rust;
use crate::models::run_c;

const RULE: &str = "controllable((fired(close) -> hot == 0) && (fired(pulse) -> previously \
    (!fired(pulse) since fired(close, load))), closed == 1)";
const STEPS: u32 = 20_000;
const SHIELD: PropertyId = PropertyId::new(0);

fn battery() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/models/battery.svs")
}

fn tables() -> Tables {
    Build::new(battery())
        .define("CELLS", 2)
        .reachable(true)
        .property("rule", RULE)
        .tables()
        .unwrap()
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    marking: Vec<u32>,
    /// No pulse has followed the last `close` or `load`, and there was one.
    may_pulse: bool,
    keeps_rule: bool,
}

/// For each state, where each instance leads.
type Graph = BTreeMap<State, Vec<Option<State>>>;

fn explore(model: &Model, start: &State) -> Graph {
    let (net, hot) = (model.net(), model.places_matching("hot").unwrap());
    let step = |state: &State, instance| {
        let marking = net.alternatives(instance).find_map(|t| net.fire(t, &state.marking))?;
        let is_cold = hot.iter().all(|place| marking[place.index()] == 0);
        let (may_pulse, keeps_rule) = match net.transition_name(instance).split('[').next()? {
            "close" => (true, is_cold),
            "load" => (true, true),
            "pulse" => (false, state.may_pulse),
            _ => (state.may_pulse, true),
        };
        Some(State { marking, may_pulse, keeps_rule })
    };
    let (mut graph, mut open) = (Graph::new(), vec![start.clone()]);
    while let Some(state) = open.pop() {
        graph.entry(state).or_insert_with_key(|state| {
            let next = Vec::from_iter(net.instances().map(|instance| step(state, instance)));
            open.extend(next.iter().flatten().cloned());
            next
        });
    }
    graph
}

/// The states that a supervisor can stay in.
fn safe<'g>(graph: &'g Graph, is_forced: &[bool], goal: usize) -> BTreeSet<&'g State> {
    let mut safe = BTreeSet::from_iter(graph.keys().filter(|state| state.keeps_rule));
    loop {
        let stays = |state: &&State| {
            graph[*state].iter().zip(is_forced).all(|(next, &is_forced)| {
                !is_forced || next.as_ref().is_none_or(|next| safe.contains(next))
            })
        };
        let (mut kept, mut others): (BTreeSet<_>, BTreeSet<_>) =
            safe.iter().copied().filter(stays).partition(|state| state.marking[goal] == 1);
        loop {
            let closer: BTreeSet<_>;
            (closer, others) = others
                .into_iter()
                .partition(|&state| graph[state].iter().flatten().any(|next| kept.contains(next)));
            if closer.is_empty() {
                break;
            }
            kept.extend(closer);
        }
        if kept.len() == safe.len() {
            return safe;
        }
        safe = kept;
    }
}

#[test]
fn in_closed_loop_c_and_the_tracker_refuse_what_the_search_does() {
    let model = Model::read_with(battery(), &ReadOptions::default().define("CELLS", "2")).unwrap();
    let (net, tables) = (model.net(), tables());
    let start =
        State { marking: net.initial_marking().to_vec(), may_pulse: false, keeps_rule: true };
    let is_forced = Vec::from_iter(net.instances().map(|instance| net.is_uncontrollable(instance)));
    let graph = explore(&model, &start);
    let safe = safe(&graph, &is_forced, model.place("closed").unwrap().index());
    assert!(safe.contains(&start));

    let monitor = Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap();
    let mut tracker = Tracker::<32>::new(&monitor).unwrap();
    let (mut state, mut seed, mut expected, mut refused) =
        (&start, 1u32, String::new(), BTreeSet::new());
    for _ in 0..STEPS {
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345);
        let number = (seed >> 16) as usize % is_forced.len();
        let next = graph[state][number].as_ref();
        let allowed = next.filter(|next| safe.contains(next));
        refused.extend(next.filter(|_| allowed.is_none()).map(|_| number));
        state = allowed.unwrap_or(state);
        expected += if allowed.is_some() {
            "0"
        } else if next.is_some() {
            "4"
        } else {
            "1"
        };
        let fired = tracker.fire_if_safe(TransitionId::new(number as u32), SHIELD);
        assert_eq!((fired.is_ok(), tracker.marking()), (allowed.is_some(), &state.marking[..]));
        tracker = Tracker::with_marking(&monitor, tracker.state()).unwrap();
    }
    assert!(refused.len() >= 2 && refused.iter().all(|&number| !is_forced[number]));
    let body = format!(
        "uint32_t marking[M_PLACES], seed = 1; unsigned step; m_init(marking);
        for (step = 0; step < {STEPS}; step++) {{
            seed = seed * 1103515245u + 12345u;
            printf(\"%d\", m_fire_if_safe(M_PROPERTY_RULE, (seed >> 16) % M_TRANSITIONS, marking));
        }}
        printf(\"%s|%s\", m_place_name(M_PLACES - M_BITS - 1), m_place_name(M_PLACES - M_BITS));"
    );
    assert_eq!(run_c("monitor-c-past", &tables, &body), expected + "overcharged|");

    // A marking alone is a start, and never a saved state.
    assert_eq!(
        Tracker::<32>::with_marking(&monitor, &start.marking).err(),
        Some(MarkingError::WrongLength)
    );
    assert_eq!(
        Tracker::<32>::starting_at(&monitor, &start.marking).unwrap().verdict(SHIELD),
        Some(true)
    );
}

#[test]
fn a_rust_module_without_a_scope_has_room_for_the_bits_and_shows_none() {
    let ring = battery().with_file_name("ring.svs");
    let build = Build::new(ring).define("N", 2).property("served", "once fired(finish[0])");
    let main = "use nets::m::*; fn main() {
        let mut tracker = tracker();
        for step in [transition::start(0), transition::finish(0), transition::pass(0, 1)] {
            tracker.fire(step).unwrap();
            print!(\"{:?} \", tracker.verdict(property::SERVED).unwrap());
        }
        println!(\"{:?} {}\", tracker.marking(), PLACE_NAMES.len());
    }";
    let printed = run_rust(
        "monitor-rust-indices-past",
        &[("m".into(), build.tables().unwrap().to_rust())],
        main,
    );
    assert_eq!(printed, "false true true [1, 1, 0, 0, 0, 1] 6\n");
}
