//! TAPAAL's `.tapn`.

use svs::ErrorKind::{Invalid, Unsupported};
use svs::Model;

use crate::{assert_error, parse, properties, shape};

pub const COMPONENTS: &str = include_str!("samples/components.tapn");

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
fn time_and_disagreeing_counts_are_refused() {
    for (from, to, kind, cause) in [
        ("[0,inf)", "[1,inf)", Unsupported, "`[1,inf)`: time intervals"),
        ("[0,inf)", "(0,inf)", Unsupported, "time intervals"),
        ("[0,inf)", "[0,batch]", Unsupported, "time intervals"),
        ("&lt; inf", "&lt;= 3", Unsupported, "time invariants"),
        ("active=\"false\"", "active=\"true\"", Unsupported, "place `late`"),
        ("urgent=\"false\"", "urgent=\"true\"", Unsupported, "urgent"),
        ("isStochastic=\"false\"", "isStochastic=\"true\"", Unsupported, "delays"),
        ("numberconstant value=\"1\"", "numberconstant value=\"2\"", Invalid, "two different"),
        ("weight=\"batch\"", "weight=\"bunch\"", Invalid, "`bunch`"),
    ] {
        assert_error(Model::parse(&COMPONENTS.replace(from, to)), kind, cause);
    }
}

pub const COLOURED: &str = include_str!("samples/packets.tapn");

#[test]
fn a_coloured_net_counts_its_terms_and_inhibits_by_the_sum() {
    let model = parse(COLOURED);
    assert_eq!(
        shape(&model),
        "sent[web]=2 sent[ssh]=1 queue[web]=0 queue[ssh]=0 done=0; \
         put[web]: sent[web] queue[web]!1 queue[ssh]!1 -> queue[web]; \
         put[ssh]: sent[ssh] queue[web]!1 queue[ssh]!1 -> queue[ssh]; \
         get[web]: queue[web] -> done*3"
    );
    assert_eq!(crate::verdicts(&model, &model.saved_queries().properties), "T");
}

#[test]
fn time_is_dropped_only_on_request() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let options = svs::ReadOptions::default().ignore_time(true);
    let one_colour = r#"<colorinterval><inscription inscription="[1,2]"/></colorinterval><!--"#;
    for (from, to, cause) in [
        ("[0,inf):1", "[2,3]:1", "arc from `sent` to `put`: `[2,3]:1`"),
        ("<!-- ages", one_colour, "`[1,2]`"),
        ("&lt; inf", "&lt;= 3", "`<= 3`: time invariants"),
        ("urgent=\"false", "urgent=\"true", "transition `put`: `urgent`"),
    ] {
        std::fs::write(&file, COLOURED.replace(from, to)).unwrap();
        assert_error(Model::read(&file), Unsupported, cause);
        let model = Model::read_with(&file, &options).unwrap();
        assert_eq!(shape(&model), shape(&parse(COLOURED)));
        assert!(model.notes()[0].starts_with("time is ignored"));
    }
    // Without its interval this arc would block more, and runs would be lost.
    std::fs::write(&file, COLOURED.replace("[0,inf)\" type=\"tapnI", "[1,2]\" type=\"tapnI"))
        .unwrap();
    assert_error(Model::read_with(&file, &options), Unsupported, "`[1,2]`");
}

#[test]
fn the_second_player_is_uncontrollable() {
    let marks = |text: &str| {
        let model = parse(text);
        model.net().transitions().map(|t| model.net().is_uncontrollable(t)).collect::<Vec<_>>()
    };
    assert_eq!(marks(COMPONENTS), [false, false]);
    assert_eq!(marks(&COMPONENTS.replacen("player=\"0\"", "player=\"1\"", 1)), [true, false]);
    assert_eq!(
        marks(&COMPONENTS.replace("id=\"refill\"", "id='refill' player='1'")),
        [false, true]
    );
}

#[test]
fn a_stale_inscription_counts_only_without_colours() {
    let coloured =
        include_str!("faults/tapaal-weight.tapn").replace("Colored=\"false", "Colored=\"true");
    assert_error(Model::parse(&coloured), Invalid, "two different weights");
}

/// The sample with more queries, of which three can be checked.
pub fn with_queries() -> String {
    let count = |place| format!("<tokens-count><place>{place}</place></tokens-count>");
    let (ready, pool) = (count("Left.ready"), count("pool"));
    let linear = format!(
        "<formula><all-paths><globally><integer-lt><integer-difference>{ready}{pool}\
         </integer-difference><integer-product>{pool}<integer-constant>2</integer-constant>\
         </integer-product></integer-lt></globally></all-paths></formula>"
    );
    let queries = format!(
        "<query name='smc' type='SMC'>{linear}</query><query name='linear' type='CTL'>{linear}</query>
         <query name='off' active='false' query='EF true'/><query name='gone' query='EF Spare.late = 1'/>
         <query name='old' query='AG Left.ready &lt; 2 or Right.done &gt;= 1'/><k-bound"
    );
    COMPONENTS.replace("<k-bound", &queries)
}

#[test]
fn a_saved_query_that_cannot_be_checked_does_not_stop_the_others() {
    let model = parse(&with_queries());
    let saved = model.saved_queries();
    let read =
        saved.properties.iter().map(|it| format!("{}: {}", it.id, model.display_query(&it.query)));
    assert_eq!(
        read.collect::<Vec<_>>(),
        [
            "Any: EF true",
            "linear: AG Left.ready < 3*pool",
            "old: AG (Left.ready <= 1 || Right.done >= 1)"
        ]
    );
    assert_eq!(saved.notes.len(), 3);
    for (note, cause) in saved.notes.iter().zip(["`SMC`", "switched off", "`Spare.late`"]) {
        assert!(note.contains(cause), "{note}");
    }
    let game = parse(&COMPONENTS.replace("isGame=\"false", "isGame=\"true")).saved_queries();
    assert!(game.properties.is_empty() && game.notes[0].contains("`controllable("));
}

#[test]
fn exported_names_find_their_nodes() {
    let model = parse(COMPONENTS);
    let find = |name| {
        let query = format!("<formula><place-bound><place>{name}</place></place-bound></formula>");
        let text = format!("<property-set><property><id>q</id>{query}</property></property-set>");
        properties(&model, "xml", &text).map(|read| model.display_query(&read[0].query).to_string())
    };
    for (name, node) in [
        ("Shared__pool", "pool"),
        ("Shared_pool", "pool"),
        ("Right__ready", "Right.ready"),
        ("Left_ready", "Left.ready"),
        ("Right__done", "Right.done"),
    ] {
        assert_eq!(find(name).unwrap(), format!("max({node})"));
    }
    assert_error(find("Left__done"), Invalid, "`Left__done`");
    assert_error(find("Shared__done"), Invalid, "`Shared__done`");
}

#[test]
fn the_engines_own_arcs_are_read() {
    let text = "<pnml><net id='n'><place id='p' invariant='&lt; inf'/><transition id='t'/>
        <inputArc inscription='[0,inf)' source='p' target='t' weight='2'/>
        <outputArc inscription='1' source='t' target='p' weight='3'/>
        <inhibitorArc inscription='[0,inf)' source='p' target='t' weight='5'/></net></pnml>";
    assert_eq!(shape(&parse(text)), "p=0; t: p*2 p!5 -> p*3");
}
