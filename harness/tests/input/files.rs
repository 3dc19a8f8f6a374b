//! Encodings, folders, archives, limits on size, and changes to a model.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use svs::ErrorKind::{Invalid, Io, Limit};
use svs::{Error, Model};
use tempfile::NamedTempFile;

use crate::{assert_error, fixture, parse, shape, verdicts};

const NET: &str = "<pnml>\n<net>\n<place id='café' initialMarking='2'/>\n</net>\n</pnml>\n";

fn file(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

fn read(bytes: &[u8]) -> Result<String, Error> {
    Model::read(file(bytes)).map(|model| shape(&model))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn tar(files: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, text) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        archive.append_data(&mut header, path, text.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    for net in [NET, "# Tina\npl café (2)\n", "PLACE\ncafé;\nMARKING café: 2;"] {
        for text in ["\n", "\r\n", "\r"].map(|ending| net.replace('\n', ending)) {
            let marked = format!("\u{feff}{text}");
            let mut forms = vec![text.chars().map(|c| c as u8).collect::<Vec<u8>>()];
            for text in [text, marked] {
                forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                forms.push(text.into_bytes());
            }
            for bytes in forms {
                assert_eq!(read(&bytes).unwrap(), "café=2", "{bytes:?}");
            }
        }
    }
}

#[test]
fn a_declared_encoding_is_followed() {
    let net = b"<?xml version='1.0' encoding='windows-1251'?><net><place id='\xe4\xe0'/></net>";
    assert_eq!(read(net).unwrap(), "да=0");
}

#[test]
fn what_is_not_text_is_refused() {
    assert_error(read(b""), Invalid, "empty");
    assert_error(read(&[0; 600]), Invalid, "binary");
    assert_error(read(b"PK\x03\x04"), Invalid, "zip");
    assert_error(read(b"\xff\xfe<\0p"), Invalid, "UTF-16");
    assert_error(read(b"<?xml version='1.0' encoding='Mars'?><a>\xc1</a>"), Invalid, "`Mars`");
    assert_error(read(b"pl caf\xe9\npl caf\xc3\xa9"), Invalid, ":1:7: the file mixes");
    assert_error(read(b"pl caf\xc3\xa9\npl caf\xe9"), Invalid, ":2:7: the file mixes");
    assert_error(read(b"digraph {}"), Invalid, "not a net");
    assert_error(Model::read("no/such.pnml"), Io, "no/such.pnml");
}

#[test]
fn a_folder_or_an_archive_stands_for_its_net() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("model.pnml", NET), ("Exam.xml", "x: café >= 1")];
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    let paths = files.map(|(name, _)| format!("{}/{name}", "long".repeat(40)));
    let archive = file(&gzip(&tar(&[(&paths[1], files[1].1), (&paths[0], NET)])));
    for path in [folder.path(), &folder.path().join("model.pnml"), archive.path()] {
        let model = Model::read(path).unwrap();
        assert_eq!(shape(&model), "café=2");
        assert_eq!(model.read_examination("Exam").unwrap()[0].id, "x");
        assert_error(model.read_examination("Other"), Io, "Other.xml");
    }
    assert_eq!(read(&gzip(NET.as_bytes())).unwrap(), "café=2");
}

#[test]
fn archives_are_read_as_any_tar_writes_them() {
    let mut old = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_old();
    header.set_size(NET.len() as u64);
    old.append_data(&mut header, "a/model.pnml", NET.as_bytes()).unwrap();
    let old = old.into_inner().unwrap();
    let (front, back) = NET.as_bytes().split_at(9);
    let padded = |packed: Vec<u8>| [packed, vec![0; 20_000]].concat();
    for bytes in [padded(gzip(&old)), old, padded([gzip(front), gzip(back)].concat())] {
        assert_eq!(read(&bytes).unwrap(), "café=2");
    }
    assert_error(read(&[gzip(b"pl p"), b"\0\0pl q (1) pl r".into()].concat()), Io, "gzip");
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_out() {
    for (text, cause) in [
        ("!creator x\nplaces #2 0...1", "NUPN file, not a net that svs reads; CADP's"),
        ("PEP\nPTNet\nFORMAT_N", ".ll_net"),
        ("P   M   PRE,POST  NETZ 1", "INA"),
        ("|0|\n|\nf 0 2", "in GreatSPN, export"),
        ("<Snoopy version='2'/>", "in Snoopy, export"),
        ("<bpmn:definitions/>", "BPMN"),
        ("/* by Snoopy */ pn [n] {", "ANDL"),
        (".model m\n.graph", "signal transition graph"),
        ("11\n de.renew.gui.CPNDrawing", "Renew"),
        ("{\n \"places\": [] }", "JSON"),
        ("source a.net\nsource b.net\nmerge 2", ".tpn"),
        ("tr t p -> q\nnew\ntr u q -> p\nsync 2", "`ndrio`"),
        ("<property-set/>", "--properties"),
        ("BZh91AY&SY", "`bzip2 -d`"),
        ("hello", "not a net in PNML"),
    ] {
        assert_error(read(text.as_bytes()), Invalid, cause);
    }
}

#[test]
fn a_bad_archive_is_refused() {
    assert_error(read(&tar(&[("a/model.pnml", NET), ("b/model.pnml", NET)])), Invalid, "more than");
    assert_error(read(&tar(&[("a/._model.pnml", NET)])), Io, "no file `model.pnml`");
    let mut damaged = gzip(&tar(&[("model.pnml", NET)]));
    let checksum = damaged.len() - 8;
    damaged[checksum] ^= 1;
    assert_error(read(&damaged), Io, "damaged");
    // A Tina net that is cut short is still a net.
    assert_error(read(&tar(&[("model.pnml", "pl p\npl q")])[..517]), Io, "damaged");
}

#[test]
fn sizes_past_the_limits_are_refused_unread() {
    let sparse = file(NET.as_bytes());
    sparse.as_file().set_len(2 << 30).unwrap();
    assert_error(Model::read(&sparse), Limit, "1 GiB");
    for (name, size, limit) in [("model.pnml", 2 << 30, "1 GiB"), ("other", 5 << 30, "4 GiB")] {
        let mut header = tar::Header::new_gnu();
        header.set_path(name).unwrap();
        header.set_size(size);
        header.set_cksum();
        assert_error(read(&gzip(header.as_bytes())), Limit, limit);
    }
}

#[test]
fn a_model_is_changed_whole_or_not_at_all() {
    let mut model = parse("tr t z*2 a?-3 -> m\npl z (5)\npl m : b");
    let z = model.place("z").unwrap();
    assert_error(model.change(&[], &[(z, 1)]), Invalid, "`z` holds more");
    assert_eq!(shape(&model), "z=5 a=0 m=0; t: z*2 a!3 -> m");
    model.change(&[(z, 1)], &[(z, 1)]).unwrap();
    model.sort_places_by_name();
    assert_eq!(shape(&model), "a=0 m=0 z=1/1; t: a!3 z*2 -> m");
    assert_eq!(model.place("b").unwrap().index(), 1);
}

#[test]
fn the_fixtures_have_the_verdicts_that_their_comments_give() {
    for (net, expected) in [
        ("mutex.pnml", "FTTTF"),
        ("halving.pnml", "TT"),
        ("producer-consumer.pnml", "TTTF"),
        ("dma.pnml", "TFTT"),
        ("readers-writers.net", "TTT"),
        ("two-locks.lola", "TT"),
    ] {
        let model = Model::read(fixture(net)).unwrap();
        let properties = model.read_properties(fixture(net).with_extension("txt")).unwrap();
        assert_eq!(verdicts(&model, &properties), expected, "{net}");
    }
}

#[test]
fn a_declared_encoding_of_several_bytes_counts_even_where_utf_8_would_fit() {
    let file = |encoding: &str, name: &[u8]| {
        let start = format!("<?xml version='1.0' encoding='{encoding}'?><pnml><net><place id='");
        read(&[start.as_bytes(), name, b"'/></net></pnml>"].concat())
    };
    assert_eq!(file("GBK", b"\xd7\xb4\xcc\xac").unwrap(), "状态=0");
    assert_eq!(file("ISO-2022-JP", b"\x1b$B>uBV\x1b(B").unwrap(), "状態=0");
    assert_eq!(file("ISO-8859-1", "é".as_bytes()).unwrap(), "é=0");
    assert_error(file("UTF-7", b"+AOk-"), Invalid, "`UTF-7`");
}

#[test]
fn an_accent_finds_its_name_in_either_form() {
    for (declared, typed) in [("e\u{301}", "é"), ("é", "e\u{301}")] {
        let model = parse(&format!("pl {{caf{declared}}} (1)"));
        assert!(crate::verdict(&model, &model.parse_formula(&format!("caf{typed} == 1")).unwrap()));
    }
    let both = parse("pl {e\u{301}} pl {é}");
    assert_ne!(both.place("e\u{301}").unwrap(), both.place("é").unwrap());
}
