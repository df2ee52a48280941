//! The encoding vectors in `../shared/encoding`.

use serde_json::{Value, json};
use tutti_fom::encoding::{AsciiChar, AsciiString, Codec, Le};
use tutti_testkit::shared;

use crate::{model, xml};

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits: String = hex.split_whitespace().collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn vectors() -> Option<Vec<Value>> {
    let file: Value = serde_json::from_slice(&std::fs::read(shared("encoding/vectors.json")?).unwrap()).unwrap();
    Some(file.get("vectors").unwrap_or(&file).as_array().unwrap().clone())
}

/// Defines a vector's type in a FOM, and gives its name.
fn define(kind: &Value, definitions: &mut Vec<String>) -> String {
    let Some(encoding) = kind["encoding"].as_str() else { return kind.as_str().unwrap_or("NA").to_owned() };
    let mut name_of = |kind: &Value| define(kind, definitions);
    let items = |key: &str| kind[key].as_array().unwrap().iter();
    let (tag, columns, inner): (_, _, String) = if kind["fields"].is_array() {
        let field = |field: &Value| format!("<field name={} dataType='{}'/>", field["name"], name_of(&field["type"]));
        ("fixedRecordData", String::new(), items("fields").map(field).collect())
    } else if kind["alternatives"].is_array() {
        let columns = format!("dataType='{}'", name_of(&kind["discriminant"]));
        let alternative = |each: &Value| {
            let when = each["when"].to_string().replace(['[', ']', '"'], "");
            format!("<alternative enumerator='{when}' dataType='{}'/>", name_of(&each["type"]))
        };
        ("variantRecordData", columns, items("alternatives").map(alternative).collect())
    } else {
        let cardinality = kind["cardinality"].as_u64().map_or("Dynamic".to_owned(), |count| count.to_string());
        ("arrayData", format!("dataType='{}' cardinality='{cardinality}'", name_of(&kind["element"])), String::new())
    };
    let name = format!("T{}", definitions.len());
    definitions
        .push(format!("<{tag}Types><{tag} name='{name}' encoding='{encoding}' {columns}>{inner}</{tag}></{tag}Types>"));
    name
}

/// The file spells 64-bit integers and -0.0 as strings, and opaque data alone as hexadecimal.
fn is_same(ours: &Value, theirs: &Value) -> bool {
    match (ours, theirs) {
        (Value::Number(ours), Value::String(theirs)) => ours.to_string() == *theirs,
        (Value::Number(_), Value::Number(_)) => ours.as_f64() == theirs.as_f64(),
        (Value::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| is_same(ours, theirs))
        }
        (Value::Object(ours), Value::Object(theirs)) => {
            ours.len() == theirs.len() && ours.iter().all(|(key, ours)| is_same(ours, &theirs[key]))
        }
        _ => ours == theirs,
    }
}

#[test]
fn all_vectors_pass_as_dynamic_values() {
    let Some(vectors) = vectors() else { return };
    assert_eq!(vectors.len(), 116);
    let mut definitions = Vec::new();
    let datatypes: Vec<_> = vectors.iter().map(|vector| define(&vector["type"], &mut definitions)).collect();
    let model = model(&[&xml(2025, &format!("<dataTypes>{}</dataTypes>", definitions.concat()))]);
    for (vector, datatype) in vectors.iter().zip(datatypes) {
        let (name, hex) = (&vector["name"], &vector["hex"]);
        assert_eq!(model.encode(&datatype, &vector["value"]), Ok(bytes(hex.as_str().unwrap())), "{name}");
        for hex in vector["also_accept"].as_array().into_iter().flatten().chain([hex]) {
            let decoded = model.decode(&datatype, &bytes(hex.as_str().unwrap()));
            assert!(decoded.as_ref().is_ok_and(|value| is_same(value, &vector["value"])), "{name}: {decoded:?}");
        }
    }
}

/// Composite static types are held against dynamic ones in `tests/generated`.
#[test]
fn the_vectors_of_predefined_datatypes_pass_as_static_types() {
    fn check<C: Codec<Value: std::str::FromStr + PartialEq + std::fmt::Debug>>(vector: &Value) {
        let text = vector["value"].as_str().map_or(vector["value"].to_string(), str::to_owned);
        let (value, bytes) = (text.parse().ok().expect(&text), bytes(vector["hex"].as_str().unwrap()));
        assert_eq!((C::to_bytes(&value), C::from_bytes(&bytes)), (Ok(bytes), Ok(value)), "{}", vector["name"]);
    }
    for vector in vectors().iter().flatten() {
        let Some(datatype) = vector["type"].as_str() else { continue };
        let check = match datatype.trim_start_matches("HLA") {
            "octet" | "byte" | "unsignedInteger8" => check::<u8>,
            "octetPairBE" | "unsignedInteger16BE" => check::<u16>,
            "octetPairLE" | "unsignedInteger16LE" => check::<Le<u16>>,
            "unsignedInteger32BE" => check::<u32>,
            "unsignedInteger32LE" => check::<Le<u32>>,
            "unsignedInteger64BE" => check::<u64>,
            "unsignedInteger64LE" => check::<Le<u64>>,
            "integer16BE" => check::<i16>,
            "integer16LE" => check::<Le<i16>>,
            "integer32BE" => check::<i32>,
            "integer32LE" => check::<Le<i32>>,
            "integer64BE" => check::<i64>,
            "integer64LE" => check::<Le<i64>>,
            "float32BE" => check::<f32>,
            "float32LE" => check::<Le<f32>>,
            "float64BE" => check::<f64>,
            "float64LE" => check::<Le<f64>>,
            "boolean" => check::<bool>,
            "ASCIIchar" => check::<AsciiChar>,
            "unicodeChar" => check::<char>,
            "ASCIIstring" => check::<AsciiString>,
            "unicodeString" => check::<String>,
            _ => |vector: &Value| {
                assert_eq!(vector["type"], json!("HLAopaqueData"));
                let [value, hex] = ["value", "hex"].map(|key| bytes(vector[key].as_str().unwrap()));
                assert_eq!((Vec::<u8>::to_bytes(&value), Vec::<u8>::from_bytes(&hex)), (Ok(hex), Ok(value)));
            },
        };
        check(vector);
    }
}
