//! PNML's symmetric nets: each sort and operator, and what is wrong with a term.

use svs::ErrorKind::{Coloured, Invalid, Limit};
use svs::{Examination, Model, ReadOptions};

use crate::{assert_error, fixture, parse, shape, verdicts};

pub const DECLARATIONS: &str = "<declaration><structure><declarations>
    <variabledecl id='x' name='x'><usersort declaration='C'/></variabledecl>
    <variabledecl id='y' name='y'><usersort declaration='C'/></variabledecl>
    <variabledecl id='n' name='n'><usersort declaration='N'/></variabledecl>
    <variabledecl id='f' name='f'><bool/></variabledecl>
    <variabledecl id='z' name='z'><usersort declaration='CN'/></variabledecl>
    <namedsort id='CN' name='CN'>
      <productsort><usersort declaration='C'/><dot/><usersort declaration='N'/></productsort>
    </namedsort>
    <partition id='P' name='P'><usersort declaration='C'/>
      <partitionelement id='low' name='low'><useroperator declaration='a'/></partitionelement>
      <partitionelement id='high' name='high'>
        <useroperator declaration='b'/><useroperator declaration='c'/>
      </partitionelement>
    </partition>
    <namedsort id='C' name='C'><cyclicenumeration>
      <feconstant id='a' name='a'/><feconstant id='b' name='b'/><feconstant id='c' name='c'/>
    </cyclicenumeration></namedsort>
    <namedsort id='N' name='N'><finiteintrange start='1' end='2'/></namedsort>
    <namedoperator id='twice' name='twice'>
      <parameter><variabledecl id='v' name='v'><usersort declaration='C'/></variabledecl></parameter>
      <def><add>
        <subterm><variable refvariable='v'/></subterm><subterm><variable refvariable='v'/></subterm>
      </add></def>
    </namedoperator>
    </declarations></structure></declaration>";

/// PNML for a term in brackets, such as `(add x (successor a))`.
fn xml(term: &str) -> String {
    fn next<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<String> {
        Some(match words.next()? {
            ")" => return None,
            "(" => {
                let (tag, attribute) = match words.next()? {
                    "twice" => ("useroperator", " declaration='twice'"),
                    "part" => ("partitionelementof", " refpartition='P'"),
                    tag => (tag, ""),
                };
                let operands = std::iter::from_fn(|| next(words));
                let operands =
                    String::from_iter(operands.map(|o| format!("<subterm>{o}</subterm>")));
                format!("<{tag}{attribute}>{operands}</{tag}>")
            }
            "." => "<dotconstant/>".into(),
            word @ ("true" | "false") => format!("<booleanconstant value='{word}'/>"),
            word @ ("x" | "y" | "z" | "n" | "f" | "xx") => {
                format!("<variable refvariable='{word}'/>")
            }
            word if word.parse::<i64>().is_ok() => format!("<numberconstant value='{word}'/>"),
            word if word.starts_with(char::is_uppercase) => {
                format!("<usersort declaration='{word}'/>")
            }
            word => format!("<useroperator declaration='{word}'/>"),
        })
    }
    next(&mut term.replace('(', " ( ").replace(')', " ) ").split_whitespace()).unwrap()
}

fn label(name: &str, term: &str) -> String {
    format!("<{name}><text>for the eye</text><structure>{}</structure></{name}>", xml(term))
}

fn net(body: &str) -> String {
    format!(
        "<pnml><net type='http://x/symmetricnet'><page>{body}</page>{DECLARATIONS}</net></pnml>"
    )
}

fn marked(sort: &str, marking: &str) -> String {
    net(&format!(
        "<place id='p'>{}{}</place>",
        label("type", sort),
        label("hlinitialMarking", marking)
    ))
}

fn guarded(guard: &str) -> String {
    net(&format!("<transition id='t'>{}</transition>", label("condition", guard)))
}

/// For the fuzzer, which finds the rest of the operators in the declarations.
pub fn sample() -> String {
    let place = marked("CN", "(subtract (all CN) (tuple high (cardinality (twice a))))");
    let guard = label("condition", "(imply (ltp (part x) high) (contains (all C) (twice y)))");
    let term = label("hlinscription", "(add z (numberof 2 (tuple (successor x) n)))");
    let rest =
        format!("<transition id='t'>{guard}</transition><arc source='p' target='t'>{term}</arc>");
    place.replace("</page>", &(rest + "</page>"))
}

#[test]
fn a_marking_may_use_every_multiset_operator() {
    for (sort, marking, expected) in [
        ("C", "b", "0 1 0"),
        ("C", "(empty C)", "0 0 0"),
        ("C", "(add (all C) (numberof 2 (predecessor a)) (add (successor c)))", "2 1 3"),
        ("C", "(scalarproduct 3 (add a (numberof 2 b)))", "3 6 0"),
        ("C", "(subtract (numberof 2 (all C)) a (numberof 5 b))", "1 0 2"),
        ("C", "(subtract (subtract (all C) a) (subtract (all C) c))", "0 0 1"),
        ("C", "(add high low high)", "1 2 2"),
        ("C", "(twice (twice c))", "0 0 4"),
        ("C", "(numberof (mod (mult (addition 1 2) (subtraction 7 2)) (div 9 2)) a)", "3 0 0"),
        ("P", "(add high (part c) (part a))", "1 2"),
        ("CN", "(tuple high . (all N))", "0 0 1 1 1 1"),
        ("CN", "(add (tuple a (tuple . 2)) (tuple (twice c) 1))", "0 1 0 0 2 0"),
        ("(bool)", "(add true (not false) (lt 2 1))", "1 2"),
        ("(dot)", "(add (numberof 2 .) (all (dot)))", "3"),
    ] {
        let model = parse(&marked(sort, marking));
        let counts = Vec::from_iter(model.net().initial_marking().iter().map(u32::to_string));
        assert_eq!(counts.join(" "), expected, "{marking}");
    }
}

#[test]
fn a_guard_may_use_every_condition() {
    for (guard, expected) in [
        ("(lessthan x y)", "[a, b][a, c][b, c]"),
        ("(and (greaterthan x a) (lessthanorequal x b))", "[b]"),
        ("(or (greaterthanorequal x c) (equality (successor x) b))", "[a][c]"),
        ("(not (imply f (inequality n 2)))", "[2, true]"),
        ("(equality z (tuple b 1))", "[b, 1]"),
        ("(not (inequality (tuple x n) (tuple c 2)))", "[c, 2]"),
        ("(gtp (part x) low)", "[b][c]"),
        ("(equality low x)", "[a]"),
        ("(contains (add a (all C)) (twice x))", "[a]"),
        ("(equality (cardinalityof (add b (twice x)) b) 3)", "[b]"),
        ("(equality (cardinality (subtract (twice x) a b)) 1)", "[a][b]"),
    ] {
        let model = parse(&guarded(guard));
        let names = model.net().transitions().map(|t| &model.net().transition_name(t)[1..]);
        assert_eq!(String::from_iter(names), expected, "{guard}");
    }
}

#[test]
fn an_arc_of_any_type_may_have_a_term() {
    let term = label("hlinscription", "(numberof 2 (successor n))");
    for (kind, expected) in [
        ("normal", "t[1]: p[2]*2 ->; t[2]: p[1]*2 ->"),
        ("inhibitor", "t[1]: p[2]!2 ->; t[2]: p[1]!2 ->"),
        ("read", "t[1]: p[2]*2 -> p[2]*2; t[2]: p[1]*2 -> p[1]*2"),
    ] {
        let rest = format!(
            "<transition id='t'/><arc source='p' target='t' type='{kind}'>{term}</arc></page>"
        );
        let model = parse(&marked("N", "1").replace("</page>", &rest));
        assert_eq!(shape(&model), format!("p[1]=1 p[2]=0; {expected}"));
    }
}

#[test]
fn a_wrong_term_is_refused_where_it_stands() {
    let bare_arc = "<transition id='t'/><arc source='p' target='t'/></page>";
    let deep = format!("{}a{}", "(successor ".repeat(150), ")".repeat(150));
    let doubling = format!("{}a{}", "(twice ".repeat(30), ")".repeat(30));
    for (text, kind, cause) in [
        (
            marked("C", "1"),
            Invalid,
            "place `p`: <numberconstant> has the sort `integer`, where `C`",
        ),
        (marked("C", "(add a (tuple a 1))"), Invalid, "`C x integer`, where `C` is needed"),
        (marked("N", "3"), Invalid, "the index 3 of `p` is outside `N`"),
        (marked("C", "x"), Invalid, "may not stand in a marking"),
        (marked("C", "(numberof -1 a)"), Invalid, "negative"),
        (marked("C", "(numberof 2)"), Invalid, "lacks an operand"),
        (marked("C", "(successor a b)"), Invalid, "takes 1 operand, and has 2"),
        (marked("C", "hihg"), Invalid, "did you mean `high`?"),
        (marked("D", "a"), Invalid, "the sort `D` is not declared"),
        (marked("(integer)", "1"), Coloured, "<integer> is not a finite sort"),
        (marked("C", "(listappend a)"), Coloured, "<listappend>"),
        (marked("C", &deep), Limit, "nested deeper"),
        (marked("C", &doubling), Limit, "the operators stand for more"),
        (marked("C", "a").replace("</page>", bare_arc), Invalid, "lacks <hlinscription>"),
        (marked("C", "a").replace("id='b'", "id='a'"), Invalid, "declares `a` a second time"),
        (marked("C", "a").replace("<dot/>", "<usersort declaration='CN'/>"), Invalid, "by itself"),
        (marked("C", "a").replace("end='2'", "end='0'"), Invalid, "must hold from 1"),
        (guarded("x"), Invalid, "transition `t`: <variable> is no condition"),
        (guarded("(equality xx a)"), Invalid, "the variable `xx` is not declared"),
        (guarded("(lessthan z z)"), Invalid, "orders tuples"),
        (
            net("<place id='p'><hlinitialMarking><text>1'a</text></hlinitialMarking></place>"),
            Coloured,
            "no <structure>",
        ),
    ] {
        let refusal = Model::parse(&text);
        assert!(refusal.as_ref().is_err_and(|error| error.position().is_some()), "{cause}");
        assert_error(refusal, kind, cause);
    }
}

#[test]
fn a_long_sum_may_be_written_as_pairs_inside_pairs() {
    let sum = format!("{}a{}", "(add ".repeat(300), " b)".repeat(300));
    assert_eq!(parse(&marked("C", &sum)).net().initial_marking(), [1, 300, 0]);
}

#[test]
fn a_file_that_is_cut_short_gets_a_located_error() {
    for text in [sample(), crate::tapaal::COLOURED.trim_end().into()] {
        for end in (60..text.len()).step_by(7) {
            assert!(Model::parse(&text[..end]).unwrap_err().position().is_some(), "{end}");
        }
    }
}

#[test]
fn a_transition_that_is_too_large_is_named() {
    let text = guarded("(inequality z (tuple a 1))").replace("end='2'", "end='4000000000'");
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let read = |options: ReadOptions| Model::read_with(&file, &options);
    assert_error(
        read(ReadOptions::default().with_memory(1 << 20)),
        Limit,
        "`t`: the unfolded net needs more",
    );
    assert_error(
        read(ReadOptions::default().with_deadline(std::time::Instant::now())),
        Limit,
        "`t`: the time ran out",
    );
}

#[test]
fn the_examinations_speak_of_whole_places_and_transitions() {
    use Examination::*;
    // Each element is safe and changes, but the sum of `idle` is 3 and that of `token` stays 1.
    let model = Model::read(fixture("token-ring.pnml")).unwrap();
    let all =
        [OneSafe, StableMarking, QuasiLiveness, Liveness].map(|e| e.properties(&model).unwrap());
    assert_eq!(verdicts(&model, &all.concat()), "FTTT");
    // Without the successor only the first station ever sends.
    let stuck = std::fs::read_to_string(fixture("token-ring.pnml"))
        .unwrap()
        .replace("successor>", "tuple>");
    let stuck = parse(&stuck);
    assert_eq!(verdicts(&stuck, &Liveness.properties(&stuck).unwrap()), "T");
}
