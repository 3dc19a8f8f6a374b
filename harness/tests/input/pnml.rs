//! PNML and its dialects.

use svs::ErrorKind::{Coloured, Invalid, Limit, Priorities, Unsupported};
use svs::Model;

use crate::{assert_error, parse, shape};

fn net(body: &str) -> String {
    format!("<pnml><net id='n'>{body}</net></pnml>")
}

fn with_place(labels: &str) -> String {
    net(&format!("<place id='p'>{labels}</place>"))
}

fn with_arcs(arcs: &str) -> String {
    net(&format!("<place id='p'/><transition id='t'/>{arcs}"))
}

fn with_arc(attributes: &str, labels: &str) -> String {
    with_arcs(&format!("<arc source='p' target='t' {attributes}>{labels}</arc>"))
}

fn with_transitions(first: &str, second: &str) -> String {
    net(&format!("<transition id='t'>{first}</transition><transition id='u'>{second}</transition>"))
}

#[test]
fn a_number_has_many_spellings() {
    for label in [
        "<text>3</text>",
        "<value>3</value><graphics><offset x='1' y='2'/></graphics>",
        "<text>\n  3\n</text>",
        "<value>Default,3</value>",
        "<value>Red,0,Default, 3</value>",
        "3",
        "<text><![CDATA[3]]></text>",
        "<text>&#51;</text>",
        "<text>0<!-- split -->3</text>",
    ] {
        let text = with_place(&format!("<initialMarking>{label}</initialMarking>"));
        assert_eq!(shape(&parse(&text)), "p=3", "{label}");
        let text = with_arc("", &format!("<inscription>{label}</inscription>"));
        assert_eq!(shape(&parse(&text)), "p=0; t: p*3 ->", "{label}");
    }
    assert_eq!(shape(&parse(&with_place("<initialMarking value='3'/>"))), "p=3");
    assert_eq!(shape(&parse(&net("<place id='p' initialMarking=' 3' capacity='4'/>"))), "p=3/4");
    assert_eq!(shape(&parse(&with_arc("weight='3'", ""))), "p=0; t: p*3 ->");
    assert_eq!(shape(&parse(&with_arc("inscription='3'", ""))), "p=0; t: p*3 ->");
}

#[test]
fn empty_labels_and_capacity_zero_mean_the_default() {
    let labels = "<initialMarking><value/></initialMarking><capacity><value>0</value></capacity>";
    assert_eq!(shape(&parse(&with_place(labels))), "p=0");
    assert_eq!(shape(&parse(&with_arc("", "<inscription><text/></inscription>"))), "p=0; t: p ->");
}

#[test]
fn bad_counts_are_refused() {
    for (count, kind, cause) in [
        ("-1", Invalid, "place `p`: `-1` is negative"),
        ("1.5", Invalid, "fractional"),
        ("1,5", Invalid, "fractional"),
        ("1.000", Invalid, "fractional"),
        ("1 000", Invalid, "not a number"),
        ("1<!-- --> <!-- -->0", Invalid, "not a number"),
        ("4294967296", Invalid, "too large"),
        ("Default,-2", Invalid, "negative"),
        ("Default,1,Default,1", Invalid, "twice"),
        ("Default,#(p)", Unsupported, "depend on the marking"),
        ("[]", Coloured, "`[]`"),
    ] {
        let text = with_place(&format!("<initialMarking><text>{count}</text></initialMarking>"));
        assert_error(Model::parse(&text), kind, cause);
    }
    let twice = "<place id='p' initialMarking='1'><initialMarking>2</initialMarking></place>";
    assert_error(Model::parse(&net(twice)), Invalid, "two different markings");
    let full = "<place id='p' initialMarking='2' capacity='1'/>";
    assert_error(Model::parse(&net(full)), Invalid, "`p` holds more tokens than its capacity");
}

#[test]
fn an_inhibitor_has_many_spellings() {
    for (attributes, labels) in [
        ("type='inhibitor'", ""),
        ("type='tapnInhibitor' inscription='[0,inf)'", ""),
        ("", "<type value='inhibitor'/><inscription><value/></inscription>"),
        ("", "<type><text> Inhibitor </text></type>"),
        ("", "<arctype><text>inhibitor</text></arctype>"),
        ("", "<arctype>inhibitor</arctype>"),
    ] {
        assert_eq!(shape(&parse(&with_arc(attributes, labels))), "p=0; t: p!1 ->", "{labels}");
    }
    let backwards = "<arc source='t' target='p'><type><text>inhibitor</text></type></arc>";
    assert_eq!(shape(&parse(&with_arcs(backwards))), "p=0; t: p!1 ->");
}

#[test]
fn parallel_arcs_combine() {
    let combined = |arcs: &[(&str, u32)]| {
        let arc = |(kind, weight): &(&str, u32)| {
            format!("<arc source='p' target='t' type='{kind}' weight='{weight}'/>")
        };
        Model::parse(&with_arcs(&arcs.iter().map(arc).collect::<String>())).map(|m| shape(&m))
    };
    assert_eq!(combined(&[("normal", 2), ("normal", 3)]).unwrap(), "p=0; t: p*5 ->");
    assert_eq!(combined(&[("normal", 0)]).unwrap(), "p=0; t: ->");
    assert_eq!(combined(&[("inhibitor", 4), ("inhibitor", 2)]).unwrap(), "p=0; t: p!2 ->");
    assert_eq!(combined(&[("read", 2), ("test", 3)]).unwrap(), "p=0; t: p*3 -> p*3");
    assert_eq!(combined(&[("biflow", 1), ("normal", 1)]).unwrap(), "p=0; t: p*2 -> p");
    assert_error(combined(&[("normal", u32::MAX), ("normal", 1)]), Invalid, "`p` and `t` add up");
}

#[test]
fn pages_and_references_are_flattened() {
    let text = "<x:pnml xmlns:x='urn:x'><x:net>
        <x:page id='a'>
          <x:arc id='p' source='far' target='same'/>
          <x:page id='b'><x:referencePlace id='far' ref='near'/><x:transition id='t'/></x:page>
          <x:referencePlace id='near' ref='p'/><x:referenceTransition id='same' ref='t'/>
        </x:page>
        <x:page id='c'><x:place id='p'/></x:page>
        <finalmarkings><marking><place idref='p'><text>1</text></place></marking></finalmarkings>
        </x:net></x:pnml>";
    assert_eq!(shape(&parse(text)), "p=0; t: p ->");
}

#[test]
fn a_subprocess_replaces_its_transition() {
    let text = include_str!("samples/subprocess.pnml");
    let flat = "in=1 out=0 half=0; redo: out ->; begin: in -> half; end: half -> out";
    assert_eq!(shape(&parse(text)), flat);

    let (outer, inner) = text.split_once("<page id=\"sub\">").unwrap();
    let empty = format!("{outer}<page id='sub'><net/></page></net></pnml>");
    assert_eq!(shape(&parse(&empty)), "in=1 out=0; sub: in -> out; redo: out ->");
    let changed = |from, to| format!("{outer}<page id='sub'>{}", inner.replace(from, to));
    assert_error(Model::parse(&changed(">1<", ">2<")), Invalid, "two different markings");
    assert_error(Model::parse(&changed("\"out\"", "\"exit\"")), Invalid, "border place `out`");
    let clash = text.replacen("<transition", "<place id='half'/><transition", 1);
    assert_error(Model::parse(&clash), Invalid, "two nodes have the id `half`");
}

#[test]
fn a_broken_graph_is_refused() {
    for (body, cause) in [
        ("<arc source='p' target='v'/>", "no place or transition has the id `v`"),
        ("<arc source='p' target='p'/>", "two places"),
        ("<arc source='p'/>", "no `target`"),
        ("<place id='p' initialMarking='1'/>", "two nodes have the id `p`"),
        ("<transition id='p'/>", "two nodes have the id `p`"),
        ("<place/>", "no `id`"),
        ("<referencePlace id='r' ref='t'/>", "joins a place and a transition"),
        ("<referencePlace id='r' ref='s'/><referencePlace id='s' ref='r'/>", "cycle"),
        ("<place id='q'>3</place>", "stray text `3`"),
        ("<place id='q' id='r'/>", "repeated attribute"),
        ("<place id='q'>", "broken XML"),
    ] {
        assert_error(Model::parse(&with_arcs(body)), Invalid, cause);
    }
    assert_error(Model::parse("<pnml><net><place id='p'/>"), Invalid, "ends inside");
    assert_error(Model::parse("<pnml/>"), Invalid, "no <net>");
    assert_error(Model::parse(&net("").repeat(2)), Invalid, "after the end");
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let tool = |inside: &str| format!("<toolspecific tool='x'>{inside}</toolspecific>");
    let delay = "<delay><interval closure='closed'><cn>1</cn><cn>2</cn></interval></delay>";
    for (text, kind, cause) in [
        (with_arc("type='reset'", ""), Unsupported, "--capacity 'p=N'"),
        (with_arc("inscription='[1,2]:1' type='transport'", ""), Unsupported, "--ignore-time"),
        (with_arc("", "<type value='equal'/>"), Unsupported, "`equal`"),
        (with_arc("", "<tagged><value>true</value></tagged>"), Unsupported, "tagged"),
        (with_arc("", &tool("<inhibitor/>")), Unsupported, "<toolspecific>"),
        (with_arc("", "<hlinscription/>"), Coloured, "<hlinscription>"),
        (with_arc("", "<inscription><variable>x</variable></inscription>"), Coloured, "<variable>"),
        (with_place("<hlinitialMarking/>"), Coloured, "<hlinitialMarking>"),
        (with_place("<type domain='universal'/>"), Coloured, "<type>"),
        (with_place("<leak/>"), Unsupported, "place `p`: <leak>"),
        (net("<place id='p' leak='1'/>"), Unsupported, "`leak`"),
        ("<pnml><module><ports><port/></ports></module></pnml>".into(), Unsupported, "open nets"),
        (with_place("<tagged>true</tagged>"), Unsupported, "tagged"),
        (net("<module/>"), Unsupported, "<module>"),
        (net("</net><net>"), Unsupported, "several nets"),
        (with_transitions(delay, ""), Unsupported, "transition `t`: <delay>"),
        (with_transitions("<type><text>XOR</text></type>", ""), Unsupported, "`XOR`"),
        (with_transitions("<condition/>", ""), Coloured, "<condition>"),
        (net(&tool("<priorities/>")), Priorities, "--ignore-priorities"),
        ("<pnml><net type='http://x/refnet'/></pnml>".into(), Coloured, "refnet"),
    ] {
        assert_error(Model::parse(&text), kind, cause);
    }
}

#[test]
fn several_classes_of_tokens_are_colours() {
    let text = net(
        "<place id='p' marking='Red,1,Green,0,Blue,2'/><place id='q'/><transition id='t'/>\
        <arc source='p' target='t' weight='Blue,2,Red,0'/><arc source='t' target='q' weight='Red,3'/>",
    );
    assert_eq!(
        shape(&parse(&text)),
        "p[Red]=1 p[Blue]=2 q[Red]=0 q[Blue]=0; t: p[Blue]*2 -> q[Red]*3"
    );
    for (from, to, kind, cause) in [
        ("Red,3", "3", Invalid, "this names none"),
        ("id='q'", "id='q' capacity='4'", Unsupported, "place `q`: capacities"),
        ("target='t'", "target='t' type='inhibitor'", Unsupported, "inhibitor arcs among"),
    ] {
        assert_error(Model::parse(&text.replace(from, to)), kind, cause);
    }
}

#[test]
fn a_reset_empties_its_place_whichever_way_it_is_drawn() {
    for arc in [
        "<arc source='p' target='t'><arctype><text>reset</text></arctype></arc>",
        "<arc source='t' target='p'><type><text>reset</text></type></arc>",
    ] {
        let model = parse(&net(&format!("<place id='p' capacity='2'/><transition id='t'/>{arc}")));
        assert_eq!(shape(&model), "p=0/2; t: p!1 ->; t: p p!2 ->; t: p*2 ->");
    }
}

#[test]
fn immediate_transitions_go_first_and_then_by_priority() {
    let tool = "<toolspecific tool='x'><property key='priority'>2</property></toolspecific>";
    let (timed, high) = ("<timed>true</timed>", "<priority>2</priority>");
    for (first, second, expected) in [
        (high, "<priority>1</priority>", "t: p ->; u: p!1 ->"),
        (tool, "", "t: p ->; u: p!1 ->"),
        ("<timed>false</timed>", &format!("{timed}{high}"), "t: p ->; u: p!1 ->"),
        (&format!("{timed}{high}"), timed, "t: p ->; u: ->"),
    ] {
        let rest = "<place id='p'/><arc source='p' target='t'/></net>";
        let model = parse(&with_transitions(first, second).replace("</net>", rest));
        assert_eq!(shape(&model), format!("p=0; {expected}"));
    }
}

#[test]
fn harmless_extras_are_read() {
    let timed = "<timed><value>true</value></timed><rate><value>2.5</value></rate>";
    let model = parse(&with_transitions(timed, timed));
    assert_eq!(model.notes(), ["the net is stochastic: its rates are ignored"]);

    let plain = "<timed>false</timed><rate>1.0</rate><priority>1</priority>";
    assert!(parse(&with_transitions(plain, plain)).notes().is_empty());

    let always =
        "<delay><interval closure='closed-open'><cn>0</cn><ci>infty</ci></interval></delay>";
    assert_eq!(shape(&parse(&with_transitions(always, ""))), "; t: ->; u: ->");

    let tool = "<toolspecific tool='x'><capacity><text>2</text></capacity></toolspecific>";
    assert_eq!(shape(&parse(&with_place(tool))), "p=0/2");
}

#[test]
fn nupn_units_are_kept_as_hints() {
    let unit = |places| format!("<unit id='u'><places>{places}</places><subunits/></unit>");
    let units = ["", "z\n a", "m t nowhere"].map(unit).concat();
    let mut model = parse(&net(&format!(
        "<toolspecific tool='nupn'><structure safe='true'>{units}</structure></toolspecific>
         <place id='z' initialMarking='2'/><place id='m'/><place id='a'/><transition id='t'/>"
    )));
    for _ in 0..2 {
        let names = |unit: &[_]| unit.iter().map(|&p| model.place_name(p)).collect::<String>();
        assert_eq!(model.net().units().map(names).collect::<Vec<_>>(), ["za", "m"]);
        model.sort_places_by_name();
    }
}

#[test]
fn only_a_strange_net_type_gets_a_note() {
    let notes = |kind| parse(&format!("<pnml><net type='{kind}'/></pnml>")).notes().len();
    let kinds = ["", "P/T net", "http://x/ptNetb", "http://x/basicPNML.rng", "http://x/mystery"];
    assert_eq!(kinds.map(notes), [0, 0, 0, 0, 1]);
}

#[test]
fn entities_are_never_expanded() {
    let declared = format!("<!DOCTYPE pnml [<!ENTITY a 'aa'>]>{}", with_place("<name>&a;</name>"));
    assert_error(Model::parse(&declared), Unsupported, "entities");
    assert_error(Model::parse(&with_place("<name>&a;</name>")), Invalid, "unknown entity");
    let model = parse(&format!("<!DOCTYPE pnml>{}", with_place("<name>a &amp; b</name>")));
    assert!(model.place("a & b").is_ok());
}

#[test]
fn nesting_is_limited() {
    let pages =
        |depth| net(&("<page>".repeat(depth) + "<place id='p'/>" + &"</page>".repeat(depth)));
    assert_eq!(shape(&parse(&pages(3_990))), "p=0");
    assert_error(Model::parse(&pages(100_000)), Limit, "nested deeper");
}

#[test]
fn an_error_points_at_its_element() {
    let error =
        Model::parse("<pnml><net>\n\t<place id='é'><leak/></place></net></pnml>").unwrap_err();
    assert_eq!(error.position(), Some((2, 16)));
    let excerpt = "\n  <place id='é'><leak/></place></net></pnml>\n                ^";
    assert!(error.to_string().ends_with(excerpt), "{error}");
}
