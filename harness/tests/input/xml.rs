//! The XML lexer, against a conforming parser.

use fastrand::Rng;
use roxmltree::{Document, Node, ParsingOptions};
use svs::ErrorKind::Invalid;
use svs::Model;

use crate::mutations::mutate;
use crate::{assert_error, parse, shape};

pub const ORNATE: &str = r#"<?xml version="1.0" standalone = 'no' ?>
<!DOCTYPE pnml SYSTEM "a>b" [ <!ELEMENT pnml ANY> <!-- it's > --> <?editor don't?>
  <!ELEMENT net (#PCDATA | a)*> <!ELEMENT a ( b?, (c|d)+ )> <!NOTATION n PUBLIC "n"> ]>
<x:pnml xmlns:x="urn:x"><!-- <place id="no"/> --><net id = 'n' >
  <place id="a&amp;&#x3e;&#62;'>" initialMarking
     ='1&#48;'><graphics><position x="1" y="2"/></graphics></place >
  <place id='b"	é'><initialMarking> <text>1<!-- -->2<![CDATA[3]]> </text></initialMarking></place>
  <d:place xmlns:d="urn:drawing" id="c"/><page xmlns="urn:drawing"><place id="d"/></page>
  <toolspecific tool="t"><td é="" xml:lang="fr">&lt;</td><?pi <a> ?></toolspecific>
</net></x:pnml> <!-- end -->"#;

#[test]
fn all_of_xmls_spellings_are_read() {
    let model = parse(ORNATE);
    assert_eq!(shape(&model), "a&>>'>=10 b\" é=123");
    assert!(model.notes()[0].contains("other namespaces"));
}

/// The ids of the places outside `<toolspecific>` and other namespaces, if the text is sound XML.
fn places(text: &str) -> Option<Vec<String>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).ok()?;
    let own = document.root_element().tag_name().namespace();
    let is_skipped = |node: Node<'_, '_>| {
        let name = node.tag_name();
        name.name() == "toolspecific" || ![None, Some(""), own].contains(&name.namespace())
    };
    let places = document.descendants().filter(|node| node.has_tag_name("place"));
    let places = places.filter(|place| !place.ancestors().any(is_skipped));
    places.map(|place| Some(place.attribute("id")?.to_owned())).collect()
}

#[test]
fn damaged_text_is_read_only_if_it_is_xml_and_then_has_the_same_places() {
    let sample = &ORNATE[ORNATE.find("<x:pnml").unwrap()..];
    let mut read = 0;
    for seed in 0..5_000 {
        let bytes = mutate(sample.as_bytes(), &mut Rng::with_seed(seed));
        let text = String::from_utf8_lossy(&bytes);
        let Ok(model) = Model::parse(&text) else { continue };
        let ids = model.net().places().map(|place| model.net().place_name(place).to_owned());
        assert_eq!(Some(ids.collect()), places(&text), "{text}");
        read += 1;
    }
    assert!(read > 200, "{read}");
}

#[test]
fn broken_xml_is_explained() {
    for (text, cause) in [
        ("<pnml><net>\n<arc source='p'>\n<arc/></net></pnml>", "<arc> of line 2 is never closed"),
        ("<pnml><net><place id='p'><name>a<capacity/></place>", "<name> of line 1 is never"),
        ("<pnml><net></nett></pnml>", "</nett> comes first"),
        ("<pnml><net/></pnml></pnml>", "closes nothing"),
        ("<pnml><net id='n/></pnml>", "a quote is missing"),
        ("<pnml><net><name>a < b</name></net></pnml>", "write `&lt;`"),
        ("<pnml><net><name>a & b</name></net></pnml>", "write `&amp;`"),
        ("<pnml><!-- <net/></pnml>", "has no `-->`"),
        ("<pnml><net><place id=p/></net></pnml>", "broken or repeated attribute"),
    ] {
        assert_error(Model::parse(text), Invalid, cause);
    }
}

/// Each fault is in a part that says nothing of the net.
#[test]
fn what_is_skipped_must_be_xml_too() {
    for (from, to, cause) in [
        (r#"y="2""#, r#"y="2"#, "a quote is missing"),
        (r#"x="1" y"#, "x=1 y", "broken or repeated"),
        (r#"x="1" y"#, r#"x="1"y"#, "broken or repeated"),
        (r#"y="2""#, r#"x="2""#, "broken or repeated"),
        (r#"y="2""#, r#"y="&nbsp;""#, "unknown entity"),
        (r#"y="2""#, r#"z:y="2""#, "the prefix `z`"),
        ("<td ", "<1td ", "starts no tag"),
        ("&lt;</td>", "]]></td>", "ends no CDATA"),
        ("&lt;</td>", "&#1;</td>", "unknown entity"),
        ("&lt;</td>", "\u{1}</td>", "control character"),
        ("&lt;</td>", "\u{ffff}</td>", "control character"),
        ("<!-- end -->", "<!-- a -- b -->", "holds `--`"),
        ("<!-- end -->", "<![CDATA[]]>", "may stand here"),
        ("<!-- end -->", "<!DOCTYPE a>", "may stand here"),
        ("<!-- end -->", "\u{a0}", "stray text"),
        ("<?pi ", "<?xml ", "very start"),
        ("<?pi ", "<?pi", "lacks a name"),
        ("1.0", "one", "the declaration"),
        ("(c|d)", "(c|d,e)", "DOCTYPE"),
        ("a)*", "a)", "DOCTYPE"),
    ] {
        assert_error(Model::parse(&ORNATE.replace(from, to)), Invalid, cause);
    }
}
