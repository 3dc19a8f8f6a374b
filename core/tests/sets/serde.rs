//! The `serde` feature.

use serde_json::{from_str, to_string};
use svs_core::{FixedSet, SymbolicVector, SymbolicVectorSet, Vector};

use crate::brute::{self, assert_is};
use crate::random::seeds;
use crate::suite::Roomy;

#[test]
fn each_kind_of_set_reads_what_the_others_wrote() {
    for (_, mut rng) in seeds(50) {
        let (set, points) = brute::set::<3>(&mut rng);
        let fixed: Roomy<3> = from_str(&to_string(&set).unwrap()).unwrap();
        for text in [to_string(&fixed), to_string(&fixed.as_view())] {
            assert_is(&from_str(&text.unwrap()).unwrap(), &points);
        }
    }
}

#[test]
fn what_is_read_is_made_canonical() {
    let text = r#"[{"include":[2,0],"exclude":[[9,9],[0,9]]},{"include":[3,3],"exclude":[[0,0]]}]"#;
    let set: SymbolicVectorSet<2> = from_str(text).unwrap();
    assert_eq!(to_string(&set).unwrap(), r#"[{"include":[2,0],"exclude":[[2,9]]}]"#);
    let empty = SymbolicVector::<2>::empty();
    assert_eq!(from_str::<SymbolicVector<2>>(&to_string(&empty).unwrap()).unwrap(), empty);
}

#[test]
fn bad_input_is_an_error() {
    for text in ["[1]", "[1,2,3]", "[1,-2]", "[1,4294967296]"] {
        assert!(from_str::<Vector<2>>(text).is_err(), "{text}");
    }
    assert!(from_str::<SymbolicVectorSet<1>>(r#"[{"include":[1],"excludes":[]}]"#).is_err());
    let two = r#"[{"include":[1,0],"exclude":[]},{"include":[0,1],"exclude":[]}]"#;
    assert!(from_str::<FixedSet<2, 1>>(two).unwrap_err().to_string().contains("the set is full"));
}
