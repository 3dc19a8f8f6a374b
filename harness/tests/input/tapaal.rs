//! TAPAAL's `.tapn`.

use svs::ErrorKind::{Coloured, Invalid, Unsupported};
use svs::Model;

use crate::{assert_error, parse, shape};

const COMPONENTS: &str = include_str!("samples/components.tapn");

#[test]
fn components_are_joined_at_shared_nodes() {
    let model = parse(COMPONENTS);
    assert_eq!(
        shape(&model),
        "pool=2 Left.ready=1 Right.ready=0 done=0; \
         sync: pool*2 Right.ready!4 -> Left.ready*3 done; refill: -> pool"
    );
    assert_eq!(model.place("Right.done").unwrap(), model.place("done").unwrap());
    assert_error(model.place("ready"), Invalid, "`Left.ready`, `Right.ready`");
    assert_eq!(model.notes(), ["inactive components are left out"]);
}

#[test]
fn time_games_and_colours_are_refused() {
    for (from, to, kind, cause) in [
        ("[0,inf)", "[1,inf)", Unsupported, "`[1,inf)`: time intervals"),
        ("[0,inf)", "(0,inf)", Unsupported, "time intervals"),
        ("[0,inf)", "[0,batch]", Unsupported, "time intervals"),
        ("&lt; inf", "&lt;= 3", Unsupported, "time invariants"),
        ("active=\"false\"", "active=\"true\"", Unsupported, "place `late`"),
        ("urgent=\"false\"", "urgent=\"true\"", Unsupported, "urgent"),
        ("player=\"0\"", "player=\"1\"", Unsupported, "games"),
        ("\"timed\"", "\"transport\"", Unsupported, "transport"),
        ("isStochastic=\"false\"", "isStochastic=\"true\"", Unsupported, "delays"),
        ("namedsort id=\"dot\"", "namedsort id=\"hue\"", Coloured, "<namedsort>"),
        ("numberconstant value=\"1\"", "numberconstant value=\"2\"", Invalid, "two different"),
        ("weight=\"batch\"", "weight=\"bunch\"", Invalid, "`bunch`"),
    ] {
        assert_error(Model::parse(&COMPONENTS.replace(from, to)), kind, cause);
    }
}

#[test]
fn the_engines_own_arcs_are_read() {
    let text = "<pnml><net id='n'><place id='p' invariant='&lt; inf'/><transition id='t'/>
        <inputArc inscription='[0,inf)' source='p' target='t' weight='2'/>
        <outputArc inscription='1' source='t' target='p' weight='3'/>
        <inhibitorArc inscription='[0,inf)' source='p' target='t' weight='5'/></net></pnml>";
    assert_eq!(shape(&parse(text)), "p=0; t: p*2 p!5 -> p*3");
}
