//! Converted modules are valid, and read back as the same model.

use std::process::Command;

use serde_json::Value;
use tutti_fom::{Edition, Format, Model};
use tutti_testkit::{program, shared};

use crate::{EVERYTHING, content, model};

/// Every set of the corpus that loads, and our own module with every feature.
fn models() -> Option<Vec<(String, Model)>> {
    let folder = shared("foms")?;
    let expected: Value = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let sets = expected["sets"].as_object().unwrap().iter().filter(|(_, set)| set["ok"] == true);
    // NETN's set and Link 16's have the RPR modules in them.
    let models = sets.filter(|(name, _)| !name.starts_with("rpr2-modules")).map(|(name, set)| {
        let files = set["files"].as_array().unwrap().iter().map(|file| folder.join(file.as_str().unwrap()));
        (name.clone(), Model::load(files).unwrap())
    });
    Some(models.chain([("everything".to_owned(), model(&[EVERYTHING]))]).collect())
}

/// Takes out what a conversion said that it would change, and what differs with the MIM.
fn comparable(value: &mut Value, changed: &[&str]) {
    match value {
        Value::Object(row) => {
            let is_reference = row.get("kind").is_some_and(|kind| kind == "reference");
            row.extend((is_reference && changed.contains(&"class")).then(|| ("kind".to_owned(), "simple".into())));
            row.retain(|key, _| !changed.contains(&key.as_str()));
            row.values_mut().for_each(|value| comparable(value, changed));
        }
        Value::Array(rows) => rows.iter_mut().for_each(|row| comparable(row, changed)),
        _ => {}
    }
}

#[test]
fn converted_modules_validate_and_read_back_the_same() {
    const LOSSES: &[(&str, &[&str])] = &[
        ("dimensions of", &["dimensions"]),
        ("directed", &["directed"]),
        ("reference datatypes", &["class", "attribute"]),
        ("first input", &["input_types"]),
        ("switches", &["switches"]),
        ("inputDataDescription", &["input_description"]),
        ("outputDataSemantics", &["output_semantics"]),
        ("undefined datatypes", &["type"]),
    ];
    let (Some(models), Some(xmllint), Some(schemas)) = (models(), program("xmllint"), shared("foms/schemas")) else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    for (format, year) in [(Format::Xml2010, Some(2010)), (Format::Xml2025, Some(2025)), (Format::Toml, None)] {
        let mut files = Vec::new();
        for (name, original) in &models {
            let conversion = original.convert(format);
            let file = folder.path().join(format!("{name}-{format:?}"));
            std::fs::write(&file, &conversion.text).unwrap();
            let again = Model::load([&file]).unwrap_or_else(|error| panic!("{error}"));
            files.push(file);

            let told = LOSSES.iter().filter(|(words, _)| conversion.losses.iter().any(|loss| loss.contains(words)));
            let mut changed: Vec<&str> = told.flat_map(|(_, keys)| keys.iter().copied()).collect();
            let crosses_editions = again.edition() != original.edition();
            if crosses_editions {
                // The editions put dimensions in different places, and only 2025 can require a value.
                changed.extend(["standard", "dimensions", "value_required"]);
                assert_same_dimensions(original, &again, name);
            }
            let [before, after] = [original, &again].map(|model| {
                let mut content = content(model);
                comparable(&mut content, &changed);
                content
            });
            for (table, rows) in before.as_object().unwrap() {
                let Some(rows) = rows.as_array() else { continue };
                let is_mims =
                    |row: &&Value| row["name"].as_str().unwrap().rsplit('.').next().unwrap().starts_with("HLA");
                let [before, after] = [rows, after[table].as_array().unwrap()]
                    .map(|rows| rows.iter().filter(|row| !(crosses_editions && is_mims(row))).collect::<Vec<_>>());
                before.iter().zip(&after).for_each(|(before, after)| assert_eq!(before, after, "{name} as {format:?}"));
                assert_eq!(before.len(), after.len(), "{table} of {name} as {format:?}");
            }
            assert!(
                again.warnings().len() <= original.warnings().len(),
                "{name} as {format:?}: {:?}",
                again.warnings()
            );
        }
        let Some(schema) = year.map(|year| schemas.join(format!("IEEE1516-DIF-{year}.xsd"))) else { continue };
        let lint =
            Command::new(&xmllint).args(["--noout", "--nonet", "--schema"]).arg(schema).args(files).output().unwrap();
        assert!(lint.status.success(), "{}", String::from_utf8_lossy(&lint.stderr));
    }
}

fn assert_same_dimensions(before: &Model, after: &Model, name: &str) {
    let names = |model: &Model, class: &str| {
        let of_object = model.objects().find(class).map(|id| model.objects().dimensions(id));
        let ids =
            of_object.unwrap_or_else(|| model.interactions().dimensions(model.interactions().find(class).unwrap()));
        ids.into_iter().map(|id| model.dimensions()[id].name().to_owned()).collect::<std::collections::BTreeSet<_>>()
    };
    let objects = before.objects().classes().filter(|(_, class)| !class.is_standard() && !class.declared().is_empty());
    let interactions = before.interactions().classes().filter(|(_, class)| !class.is_standard());
    for class in
        objects.map(|(_, class)| class.qualified_name()).chain(interactions.map(|(_, class)| class.qualified_name()))
    {
        assert_eq!(names(before, class), names(after, class), "{class} of {name}");
    }
}

#[test]
fn a_conversion_says_what_its_format_cannot_hold() {
    let model = model(&[EVERYTHING]);
    assert_eq!((model.convert(Format::Xml2025).losses, model.convert(Format::Toml).losses), (vec![], vec![]));
    let conversion = model.convert(Format::Xml2010);
    let expected = [
        "directed interactions become ordinary interactions: Recall",
        "reference datatypes become simple datatypes: DriverName",
        "the column `valueRequired` is left out: Cargo",
        "the dimensions of object classes move to the attributes declared in and below them: Vehicle",
    ];
    assert_eq!(conversion.losses, expected);
    let older = crate::model(&[&conversion.text]);
    assert_eq!(
        (older.edition(), older.warnings()),
        (Edition::Ieee2010, &[][..]),
        "it brings the datatypes of 2025's MIM"
    );
}

#[test]
fn names_that_are_keys_of_the_short_form_survive() {
    let fed = "(FED (objects (class A (class order) (class attributes (attribute type reliable receive)) (class Attribute))))";
    assert_eq!(content(&model(&[&model(&[fed]).convert(Format::Toml).text])), content(&model(&[fed])));
}
