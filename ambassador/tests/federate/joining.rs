use tutti_ambassador::{Callback, ExceptionKind::*, FomModule, RtiAmbassador, json, read_fom_module};

use super::*;

#[test]
fn the_last_to_leave_destroys_the_federation() {
    let (_server, address) = start();
    let (first, second) = (writer("a", &address), writer("b", &address));
    let bare = || Federate::builder("test", "bare").join(&address);
    drop(first);
    drop(bare().unwrap());
    drop(second);
    assert_refused(bare(), FederationExecutionDoesNotExist, "a federate that is given a FOM creates it");
}

#[test]
fn federates_that_come_and_go_at_once_all_get_in() {
    let (_server, address) = start();
    std::thread::scope(|threads| {
        for name in ["a", "b", "c"] {
            let address = &address;
            threads.spawn(move || (0..8).for_each(|_| builder(name).join(address).unwrap().resign().unwrap()));
        }
    });
}

#[test]
fn a_joiner_brings_its_own_modules() {
    let (_server, address) = start();
    let _first = writer("a", &address);
    let extra = "interactions.Horn.parameters.Loud = 'bool'";
    let mut second = builder("b").fom_text("horn.toml", extra).join(&address).unwrap();
    second.publish_class("Horn").unwrap();
    second.send_values("Horn", &json!({ "Loud": true })).unwrap();
    second.resign().unwrap();
}

#[test]
fn a_wrong_fom_is_refused_in_its_own_words_before_connecting() {
    let wrong = Federate::builder("test", "a").fom_text("wrong.toml", "[objects.A.attributes]\nX = 'strng'");
    assert_refused(wrong.join("this is no address:"), InvalidFOM, "wrong.toml:2");
    assert_refused(builder("a").fom("missing.xml").join("this is no address:"), CouldNotOpenFOM, "missing.xml");
}

#[test]
fn a_toml_module_reaches_the_standard_level_as_xml() {
    let (_server, address) = start();
    let module = read_fom_module(tutti_testkit::project_root().join("examples/airport/airport.toml")).unwrap();
    assert!(matches!(&module, FomModule::File { content, .. } if content.starts_with(b"<?xml")));
    let rti = RtiAmbassador::connect(address).unwrap();
    rti.create_federation_execution("airport", module).unwrap();
    rti.join_federation_execution("tower", "airport").unwrap();
    rti.get_object_class_handle("Aircraft").unwrap();
}

#[test]
fn the_standard_level_is_underneath_and_its_callbacks_become_events() {
    let (_server, address) = start();
    let mut federate = builder("a").join(&address).unwrap();
    federate.rti().list_federation_executions().unwrap();
    let events = receive(&mut federate, 1);
    assert_eq!(kinds(&events), [EventKind::Other]);
    assert!(matches!(events[0].callback(), Callback::ReportFederationExecutions { report } if report.len() == 1));
}

#[test]
fn a_save_fails_and_does_not_hang() {
    let (_server, address) = start();
    let mut federate = builder("a").join(&address).unwrap();
    federate.rti().request_federation_save("now").unwrap();
    assert!(matches!(receive(&mut federate, 1)[0].callback(), Callback::FederationNotSaved { .. }));
}
