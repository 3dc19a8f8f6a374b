//! What is written reads back as the same net.

use std::collections::BTreeSet;

use fastrand::Rng;
use svs::{Model, NetFormat};

use crate::greatspn::WORKSHOP;
use crate::{fixture, parse, random_model, reachable, shape};

const FORMATS: [NetFormat; 3] = [NetFormat::Pnml, NetFormat::ComplementedPnml, NetFormat::Svs];

fn copy(model: &Model, format: NetFormat) -> Model {
    parse(&model.convert(format).text)
}

/// In each reachable marking, the same transitions are enabled and lead to the same markings.
#[track_caller]
fn assert_same_steps(model: &Model, copy: &Model) {
    let (net, other) = (model.net(), copy.net());
    let own = |marking: &[u32]| marking[..net.places().len()].to_vec();
    assert_eq!(own(other.initial_marking()), net.initial_marking());
    assert_eq!(other.transitions().len(), net.transitions().len());
    for marking in reachable(other) {
        for transition in net.transitions() {
            let next = other.fire(transition, &marking).map(|next| own(&next));
            assert_eq!(next, net.fire(transition, &own(&marking)), "{}", shape(model));
            assert_eq!(other.is_uncontrollable(transition), net.is_uncontrollable(transition));
        }
    }
}

#[test]
fn random_nets_keep_their_steps() {
    for seed in 0..200 {
        let mut model = random_model(&mut Rng::with_seed(seed));
        model.set_uncontrollable(&model.transitions_matching("t1").unwrap()).unwrap();
        FORMATS.into_iter().for_each(|format| assert_same_steps(&model, &copy(&model, format)));
        assert_eq!(copy(&model, NetFormat::Svs).net(), model.net());
        let standard = model.convert(NetFormat::ComplementedPnml);
        assert!(!standard.text.contains("capacity") && !standard.text.contains("inhibitor"));
        assert!(standard.notes.is_empty());
    }
}

#[test]
fn plain_nets_come_back_as_they_were() {
    for name in ["dma.pnml", "readers-writers.net", "two-locks.lola", "controllers/overrun.net"] {
        let model = Model::read(fixture(name)).unwrap();
        assert_eq!(shape(&copy(&model, NetFormat::Pnml)), shape(&model));
    }
}

#[test]
fn an_unfolded_net_keeps_its_steps_and_the_names_of_its_elements() {
    let model = parse(WORKSHOP);
    for format in FORMATS {
        let copy = copy(&model, format);
        assert_same_steps(&model, &copy);
        assert_eq!(copy.place("busy[w2, saw]").unwrap(), model.place("busy[w2, saw]").unwrap());
    }
}

#[test]
fn any_name_finds_its_own_node_or_none() {
    let names = ["a b", "a_b", "while", "1", "é", "<&\"\\\\'#>", "svs-1", "svs-net", "a\nb", ""];
    let places = String::from_iter(names.map(|name| format!("pl {{{name}}} (1)\n")));
    let model = parse(&format!("{places}tr a_b {{a b}} {{while}} -> {{é}}\ntr place 1 ->"));
    for format in FORMATS {
        let copy = copy(&model, format);
        assert_same_steps(&model, &copy);
        for place in model.net().places().take(8) {
            assert_eq!(copy.place(model.place_name(place)).unwrap(), place);
        }
    }
    let text = model.convert(NetFormat::Pnml).text;
    let ids = Vec::from_iter(text.split(" id=\"").skip(1).map(|rest| rest.split('"').next()));
    assert_eq!(BTreeSet::from_iter(&ids).len(), ids.len());
}

#[test]
fn no_alternative_passes_for_the_whole_transition() {
    let model = parse("pl p (1) tr high p q -> tr low -> pr high > low");
    for format in FORMATS {
        assert!(model.convert(format).notes.iter().any(|note| note.contains("as low does")));
        let copy = copy(&model, format);
        assert!(copy.transition("low_2").is_ok() && copy.transition("low").is_err());
    }
}
