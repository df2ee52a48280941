//! The stored form of a save.

use std::path::Path;

use tutti_core::Limits;

use crate::stage::Stage;

/// It leaves something in most parts of a federation.
const BEFORE_THE_SAVE: &str = "
    federation a,b attribute_scope_advisory=true
    a,b publish_object_class_attributes Vehicle {position,label}
    a publish_interaction_class Note
    b subscribe_interaction_class Note
    region a spot X=5:6
    region b eye X=0:10
    b subscribe_object_class_attributes_with_regions Vehicle {position}:{eye} true
    a reserve_object_instance_name herbie
    a register_object_instance_with_name_and_regions Vehicle {position}:{spot} herbie as car
    b attribute_ownership_acquisition car {label} please
    timed a,b 1
    a update_attribute_values_with_time car {position=here} - 5
    a send_interaction Note {text=held}
    a register_federation_synchronization_point go
    a synchronization_point_achieved go true
    a next_message_request 9
    a request_federation_save kept
    a,b federate_save_begun
    a,b federate_save_complete
";

fn restore(save: &[u8]) -> (Stage, Vec<String>) {
    let mut stage = Stage::new(Limits::default());
    stage.disk.insert("kept".into(), save.to_vec().into());
    let output = stage.prepare("federation b,a\na request_federation_restore kept");
    (stage, output)
}

/// The file is written once, and never again: every release must read it.
#[test]
fn a_save_of_version_1_is_restored() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/core/fixtures/version-1.save");
    let mut original = Stage::new(Limits::default());
    original.prepare(BEFORE_THE_SAVE);
    if !path.exists() && std::env::var_os("TUTTI_RECORD").is_some() {
        std::fs::write(&path, &original.disk["kept"]).unwrap();
    }
    let (mut stage, _) = restore(&std::fs::read(path).unwrap());
    stage.prepare("a,b federate_restore_complete");
    assert_eq!(stage.play("why"), original.play("why"));
    stage.prepare("b get_object_instance_handle herbie as car");
    for line in [
        "b synchronization_point_achieved go true",
        "b next_message_request 9",
        "a attribute_ownership_divestiture_if_wanted car {label}",
    ] {
        let output = stage.play(line);
        assert!(!output.is_empty(), "{line}");
        assert_eq!(output, original.play(line));
    }
}

#[test]
fn a_save_that_is_cut_changed_or_too_new_is_refused() {
    let mut stage = Stage::new(Limits::default());
    let save = (stage.prepare(BEFORE_THE_SAVE), &stage.disk["kept"]).1;
    let changed =
        |place: usize| save.iter().enumerate().map(|(index, byte)| byte ^ if index == place { 3 } else { 0 }).collect();
    let cases: [(Vec<u8>, &str); 6] = [
        (Vec::new(), "is not a save"),
        (save[..15].to_vec(), "is not a save"),
        (save[..save.len() / 2].to_vec(), "checksum"),
        (changed(0), "is not a save"),
        (changed(11), "version 2"),
        (changed(save.len() / 2), "checksum"),
    ];
    for (bytes, cause) in cases {
        let (mut stage, output) = restore(&bytes);
        assert!(output[0] == "a: request_federation_restore_failed kept" && output[1].contains(cause), "{output:?}");
        stage.prepare("a publish_interaction_class Note");
    }
}
