//! RPR's encodings, for which there are no shared vectors, and values that do not fit.

use serde_json::{Value, json};
use tutti_fom::encoding::{AsciiString, Codec, FixedAscii, Le, Lengthless, NullTerminated, Padding};

use crate::vectors::bytes;
use crate::{EVERYTHING, model};

fn survey() -> (Value, Vec<u8>) {
    let readings = json!([
        { "discriminant": "Forward", "value": [{ "discriminant": true, "value": 2.0 }] },
        { "discriminant": "Reverse", "value": "ab" },
    ]);
    let value = json!({
        "Side": 2, "Heights": [1, 2, 3, -1], "Plate": "AB", "Colour": "010203", "Initial": "é", "Nothing": "",
        "Readings": readings,
    });
    let hex = "02 00 000100020003ffff 000000000000 414200000000 0000 010203 00 00e9 0000
        01 00000018 00000001 00000000 00000001 00000000 4000000000000000 000000
        ff 00000005 00000001 ab";
    (value, bytes(hex))
}

#[test]
fn rpr_encodings_follow_their_rules() {
    let model = model(&[EVERYTHING]);
    for (datatype, (value, bytes)) in [("Survey", survey()), ("Label", (json!("hi"), bytes("686900")))] {
        assert_eq!(model.encode(datatype, &value), Ok(bytes.clone()));
        assert_eq!(model.decode(datatype, &bytes), Ok(value));
    }
}

#[test]
fn an_unknown_alternative_is_skipped_by_its_length() {
    let decoded = model(&[EVERYTHING]).decode("Cargo", &bytes("00000009 00000002 abcd"));
    assert_eq!(decoded, Ok(json!({ "discriminant": 9, "value": null })));
}

#[test]
fn a_cut_value_names_its_field() {
    let (model, (_, whole)) = (model(&[EVERYTHING]), survey());
    let field = |length: usize| model.decode("Survey", &whole[..length]).unwrap_err().field().to_owned();
    assert_eq!(
        [0, 5, 18, 29, 40, 72].map(field),
        ["Side", "Heights", "Plate", "Initial", "Readings[0].value", "Readings[1].value"]
    );
}

#[test]
fn a_false_count_is_refused() {
    let model = model(&["records.R.fields.Rows = 'string[]'"]);
    for count in ["7fffffff", "ffffffff", "00000003"] {
        let error = model.decode("R", &bytes(&format!("00000001 {count} 00410042"))).unwrap_err();
        assert!(error.field() == "Rows[0]" && error.to_string().contains("but 4 bytes are left"), "{error}");
        assert!(Vec::<[u64; 1000]>::from_bytes(&bytes(count)).is_err());
    }
}

#[test]
fn a_value_of_another_datatype_is_not_misread() {
    assert!(i32::from_bytes(&i64::to_bytes(&5).unwrap()).unwrap_err().to_string().contains("4 bytes are left over"));
    assert!(bool::from_bytes(&bytes("01000000")).is_err());
    assert!(AsciiString::from_bytes(&String::to_bytes(&"ab".into()).unwrap()).is_err());
    assert_eq!(String::from_bytes(&bytes("00000002 feff 0041")), Ok("A".to_owned()), "as Portico writes it");
}

#[test]
fn json_that_does_not_fit_names_its_field() {
    let model = model(&[EVERYTHING]);
    let slips = [
        ("Side", json!(256), "Side: expected a whole number from 0 to 255, not 256"),
        ("Side", json!(1.5), "Side: expected a whole number"),
        ("Side", json!(1), "Heights: expected 1 elements, not 4"),
        ("Plate", json!("ABCDEFG"), "Plate: expected 6 elements, not 7"),
        ("Plate", json!("é"), "Plate: 'é' is not an ASCII character"),
        ("Colour", json!("01020"), "Colour: expected bytes"),
        ("Color", json!("010203"), "there is no field `Color`; did you mean `Colour`?"),
        (
            "Readings",
            json!([{ "discriminant": "Foward" }]),
            "Readings[0].discriminant: there is no enumerator `Foward`; did",
        ),
    ];
    for (field, slip, message) in slips {
        let (mut value, _) = survey();
        value[field] = slip;
        let error = model.encode("Survey", &value).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert_eq!(model.encode("Survey", &json!({})).unwrap_err().to_string(), "Side: this field is missing");
    assert!(model.encode("Kilograms", &json!(1e39)).is_err() && model.encode("Label", &json!("a\0b")).is_err());
}

tutti_fom::record! {
    struct Mixed {
        id: String as NullTerminated,
        gap: () as Padding<4>,
        plate: String as FixedAscii<3>,
        rest: Vec<i16> as Lengthless<Le<i16>>,
    }
}

#[test]
fn static_types_have_rpr_encodings() {
    let value = Mixed { id: "a".into(), gap: (), plate: "b".into(), rest: vec![1, -2] };
    let encoded = bytes("6100 0000 620000 00 0100 feff");
    assert_eq!((Mixed::to_bytes(&value), Mixed::from_bytes(&encoded)), (Ok(encoded), Ok(value)));
}
