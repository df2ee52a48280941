//! The built-in MIMs, and a user's own.

use serde_json::Value;
use tutti_fom::{AttributeId, Edition, Model, Module, TransportationId};
use tutti_testkit::shared;

use crate::content;

fn without_prose(value: &mut Value) {
    const PROSE: &str = "semantics notes update_condition interpretation normalization resolution accuracy \
        input_description output_semantics";
    match value {
        Value::Object(row) => {
            let is_basic = row.get("kind").is_some_and(|kind| kind == "basic");
            row.retain(|key, value| {
                !(PROSE.split(' ').any(|prose| prose == key) || is_basic && key == "encoding" || value == "NA")
            });
            row.values_mut().for_each(without_prose);
        }
        Value::Array(rows) => rows.iter_mut().for_each(without_prose),
        _ => {}
    }
}

#[test]
fn the_built_in_mims_have_the_names_and_types_of_the_standard_files() {
    let files = [(Edition::Ieee2010, "2010/HLAstandardMIM.xml"), (Edition::Ieee2025, "2025/HLAstandardMIM-2025.xml")];
    for (edition, file) in files {
        let Some(path) = shared(&format!("foms/ieee-{file}")) else { return };
        let [mut ours, mut standard] = [Module::standard_mim(edition), Module::read(path).unwrap()]
            .map(|mim| content(&Model::with_mim(&mim, &[]).unwrap()));
        without_prose(&mut ours);
        without_prose(&mut standard);
        for (table, rows) in standard.as_object().unwrap() {
            assert_eq!(&ours[table], rows, "{table} of {edition}");
        }
    }
}

#[test]
fn a_mim_of_ones_own_replaces_the_standard_one() {
    let mim = Module::parse("mim.toml", "objects.HLAmanager.Own = {}").unwrap();
    let model = Model::with_mim(&mim, &[]).unwrap();
    let objects = model.objects();
    assert!(objects.class(objects.find("HLAmanager.Own").unwrap()).is_standard());
    assert_eq!(objects.find("HLAmanager.HLAfederate"), None);
    assert_eq!(objects.member(AttributeId::PRIVILEGE_TO_DELETE).name(), "HLAprivilegeToDeleteObject");
    assert_eq!(model.transportations().find("HLAbestEffort"), Some(TransportationId::BEST_EFFORT));
}

#[test]
fn an_rti_has_the_classes_of_both_editions() {
    let model = Model::of_both_mims().merge(&[]).unwrap();
    for name in ["HLAadjust.HLAsetServiceReporting", "HLArequest.HLArequestDirectedInteractionsSent"] {
        assert!(model.interactions().find(&format!("HLAmanager.HLAfederate.{name}")).is_some(), "{name}");
    }
    let fdd = Module::parse("fdd", model.to_fdd(Edition::Ieee2025)).unwrap();
    let (read_back, original) = (content(&Model::with_mim(&fdd, &[]).unwrap()), content(&model));
    for table in ["interaction_classes", "datatypes", "dimensions"] {
        assert_eq!(read_back[table], original[table]);
    }
}
