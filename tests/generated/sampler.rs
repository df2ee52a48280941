//! Random values of any datatype, made from what `rti fom show --json` says of it.

use std::collections::HashMap;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};
use tutti_fom::{Model, describe};

pub struct Sampler<'a> {
    pub model: &'a Model,
    datatypes: HashMap<String, &'a Value>,
    notes: HashMap<String, &'a Value>,
    rng: ChaCha8Rng,
}

fn text<'a>(row: &'a Value, key: &str) -> &'a str {
    row[key].as_str().unwrap_or_default()
}

fn rows<'a>(row: &'a Value, key: &str) -> &'a [Value] {
    row[key].as_array().map_or(&[], Vec::as_slice)
}

impl<'a> Sampler<'a> {
    pub fn with(model: &Model, run: impl FnOnce(&mut Sampler<'_>)) {
        let all = describe::model(model);
        let by_name = |key| rows(&all, key).iter().map(|row| (text(row, "name").to_owned(), row)).collect();
        let rng = ChaCha8Rng::seed_from_u64(1516);
        run(&mut Sampler { model, datatypes: by_name("datatypes"), notes: by_name("notes"), rng });
    }

    pub fn value(&mut self, name: &str) -> Value {
        let row = self.datatypes[name];
        match (name, text(row, "kind")) {
            ("HLAboolean" | "RPRboolean", _) => self.rng.random::<bool>().into(),
            ("HLAASCIIchar", _) => self.rng.random_range('!'..='~').to_string().into(),
            ("HLAunicodeChar", _) => self.rng.random_range('!'..='\u{d7ff}').to_string().into(),
            (_, "basic") => self.basic(name, row["size"].as_u64().unwrap()),
            (_, "enumerated") => self.enumerator(row),
            (_, "array") => self.array(row, None),
            (_, "fixed record") => self.record(row),
            (_, "variant record") => self.variant(row),
            _ => self.value(text(row, "type")),
        }
    }

    fn basic(&mut self, name: &str, bits: u64) -> Value {
        let random: u64 = self.rng.random();
        match bits {
            24 => format!("{:06x}", random >> 40).into(),
            32 if name.contains("float") => {
                format!("{:e}", self.rng.random_range(-1e9_f32..1e9)).parse::<f64>().unwrap().into()
            }
            _ if name.contains("float") => self.rng.random_range(-1e99..1e99).into(),
            _ if name.contains("unsigned") || name.contains("octet") => (random >> (64 - bits)).into(),
            _ => (random as i64 >> (64 - bits)).into(),
        }
    }

    /// The first name of a random value.
    fn enumerator(&mut self, row: &Value) -> Value {
        let enumerators = rows(row, "values");
        let Some(chosen) = enumerators.choose(&mut self.rng) else { return 7.into() };
        enumerators.iter().find(|each| each["value"][0] == chosen["value"][0]).unwrap()["name"].clone()
    }

    fn array(&mut self, row: &Value, count: Option<u64>) -> Value {
        let count = count.or(text(row, "cardinality").parse().ok()).unwrap_or_else(|| self.rng.random_range(0..4));
        let mut element = text(row, "type");
        let mut items: Vec<_> = (0..count).map(|_| self.value(element)).collect();
        items.retain(|item| item != 0 || text(row, "encoding") != "RPRnullTerminatedArray");
        while text(self.datatypes[element], "kind") == "simple" && !element.starts_with("HLA") {
            element = text(self.datatypes[element], "type");
        }
        match element {
            _ if text(row, "encoding").starts_with("RPRpadding") => Value::Null,
            "HLAbyte" => items.iter().map(|byte| format!("{:02x}", byte.as_u64().unwrap())).collect::<String>().into(),
            "HLAASCIIchar" | "HLAunicodeChar" => items.iter().filter_map(Value::as_str).collect::<String>().into(),
            _ => items.into(),
        }
    }

    fn record(&mut self, row: &Value) -> Value {
        let mut record = Map::new();
        for field in rows(row, "fields") {
            let mut notes =
                rows(field, "notes").iter().map(|label| text(self.notes[label.as_str().unwrap()], "semantics"));
            let value = match notes.find_map(|note| note.strip_prefix("RPRlengthlessArrayLength=")) {
                Some(expression) => {
                    let small = self.rng.random_range(0..3);
                    let mut factor =
                        |word: &str| word.parse().unwrap_or_else(|_| (record[word] = small.into(), small).1);
                    let count =
                        expression.split('+').map(|term| term.split('*').map(&mut factor).product::<u64>()).sum();
                    self.array(self.datatypes[text(field, "type")], Some(count))
                }
                None => self.value(text(field, "type")),
            };
            record.extend((!value.is_null()).then(|| (text(field, "name").to_owned(), value)));
        }
        record.into()
    }

    fn variant(&mut self, row: &Value) -> Value {
        let (alternatives, tags) = (rows(row, "alternatives"), self.datatypes[text(row, "type")]);
        let mut discriminant = self.value(text(row, "type"));
        let position = |name: &str| rows(tags, "values").iter().position(|each| each["name"] == name.trim());
        // Many enumerators have no alternative, so more often than not take one that has.
        let named = alternatives.choose(&mut self.rng).and_then(|each| text(each, "enumerator").split(',').next());
        if let Some(name) =
            named.filter(|name| position(name).is_some() && discriminant.is_string() && self.rng.random_bool(0.7))
        {
            discriminant = name.into();
        }
        let chooses = |item: &str| match (item.trim_matches(['[', ']']).split_once(".."), &discriminant) {
            (Some((first, last)), Value::String(name)) => (position(first)..=position(last)).contains(&position(name)),
            (_, Value::Bool(truth)) => item == format!("HLA{truth}"),
            (_, Value::String(name)) => item == name || item.parse::<u8>().is_ok_and(|code| name.as_bytes() == [code]),
            (_, number) => item.parse().is_ok_and(|item: Value| item == *number),
        };
        let find = |test: &dyn Fn(&str) -> bool| {
            alternatives.iter().find(|each| text(each, "enumerator").split(", ").any(test))
        };
        let carried = find(&chooses).or(find(&|item| item == "HLAother")).and_then(|each| each["type"].as_str());
        json!({ "discriminant": discriminant, "value": carried.map(|name| self.value(name)) })
    }
}
