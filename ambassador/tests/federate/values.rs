use tutti_ambassador::ExceptionKind::*;
use tutti_ambassador::json;

use super::*;

#[test]
fn a_wrong_name_or_value_is_named_at_once() {
    let (_server, address) = start();
    let mut federate = writer("a", &address);
    assert_refused(federate.subscribe_class("Trukc"), NameNotFound, "did you mean `Truck`?");
    assert_refused(federate.register_class("Note", None), NameNotFound, "no object class `Note`");
    assert_refused(federate.subscribe_attributes("Truck", &["Sped"]), NameNotFound, "did you mean `Speed`?");
    assert_refused(federate.send_values("Note", &json!({ "Numbr": 1 })), NameNotFound, "did you mean `Number`?");
    assert_refused(federate.send_values("Note", &json!([1])), CouldNotEncode, "must be a JSON object");
    for words in ["Note.Number: expected a whole number", "HLAinteger32BE"] {
        assert_refused(federate.send_values("Note", &json!({ "Number": 1.5 })), CouldNotEncode, words);
    }
    federate.resign().unwrap();
}

#[test]
fn a_name_that_fits_several_classes_is_refused() {
    let (_server, address) = start();
    let twins = "[objects.A.Twin]\n[objects.B.Twin]\n[objects.Note]";
    let mut federate = builder("a").fom_text("twins.toml", twins).join(&address).unwrap();
    assert_refused(federate.subscribe_class("Twin"), NameNotFound, "one of A.Twin, B.Twin");
    assert_refused(federate.publish::<Note>(), NameNotFound, "HLAinteractionRoot.Note");
    federate.publish_class("HLAinteractionRoot.Note").unwrap();
}

#[test]
fn types_need_no_fom_but_names_do() {
    fom::interaction_class! { struct Mistyped = "Note" { number: f64 = "Number" } }
    let (_server, address) = start();
    let mut sender = writer("sender", &address);
    let mut bare = Federate::builder("test", "bare").join(&address).unwrap();
    assert_refused(bare.subscribe_class("Note"), NameNotFound, "no FOM that describes `Note`");
    bare.subscribe::<Note>().unwrap();
    sender.send_values("Note", &json!({ "Number": 5 })).unwrap();
    let events = receive(&mut bare, 1);
    assert_eq!((numbers(&events), events[0].bytes("Number")), (vec![5], Some(&[0, 0, 0, 5][..])));
    assert_refused(events[0].values(), NameNotFound, "no FOM");
    assert_refused(events[0].get::<Mistyped>(), CouldNotDecode, "Note.Number");
}
