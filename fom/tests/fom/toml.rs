//! The short form for authors.

use tutti_fom::{Edition, Module, Order, ResignAction, Switch};

use crate::{EVERYTHING, assert_refused, content, load, model};

#[test]
fn format_1_is_read() {
    let model = model(&[EVERYTHING]);
    assert_eq!(model.warnings(), []);
    let (objects, interactions) = (model.objects(), model.interactions());
    let truck = objects.find("Vehicle.Truck").unwrap();
    let order = |name| objects.member(objects.find_member(truck, name).unwrap()).order();
    assert_eq!(["Name", "Position", "type"].map(order), [Order::Receive, Order::TimeStamp, Order::TimeStamp]);
    let recall = interactions.find("Recall").unwrap();
    assert_eq!(objects.directed_interactions(truck).collect::<Vec<_>>(), [recall]);
    assert!(!model.transportations()[interactions.class(recall).transportation()].is_reliable());
    let [zone] = objects.dimensions(truck)[..] else { panic!("one dimension") };
    assert_eq!(
        (model.dimensions()[zone].upper_bound(), model.dimensions()[zone].default_range()),
        (Some(16), Some(0..4))
    );
    assert_eq!(model.update_rates()[model.update_rates().find("Slow").unwrap()].rate(), 0.5);
    assert_eq!(model.switch(Switch::AutoProvide), Some(true));
    assert_eq!(model.automatic_resign_action(), Some(ResignAction::DeleteObjects));
    assert_eq!(content(&model), content(&crate::model(&[include_str!("../fixtures/xml/depot-2025.xml")])));
}

#[test]
fn a_module_is_of_2010_unless_it_needs_2025() {
    let edition = |text| Module::parse("a", text).unwrap().edition();
    assert_eq!(edition("objects.A.attributes.B = 'u32[]'"), Edition::Ieee2010);
    assert_eq!(edition("objects.A.directed = ['B']"), Edition::Ieee2025);
    assert_eq!(
        model(&["objects.A.attributes.B = 'u32[]'"]).encode("UnsignedInteger32BEArray", &[1].into()).unwrap().len(),
        8
    );
    assert_refused(&["edition = 2010\nobjects.A.directed = ['B']"], &["a:1:", "features of 2025"]);
}

#[test]
fn slips_get_their_line_and_a_suggestion() {
    assert_refused(&["[object.A]"], &["a:1:2", "did you mean `objects`?"]);
    assert_refused(&["[objects.A.atributes]\nB = 'f64'"], &["a:1:12", "did you mean `attributes`?"]);
    assert_refused(&["[objects.A.atributes]\nB = { type = 'f64' }"], &["a:1:12", "did you mean `attributes`?"]);
    assert_refused(&["[objects.A.Attributes]"], &["a:1:12", "did you mean `attributes`?"]);
    assert_refused(&["[objects.A.parameters]\nB = 'f64'"], &["a:1:12", "attributes"]);
    assert_refused(&["[objects.A]\nSpeed = 'f64'"], &["a:2:1", "attributes"]);
    assert_refused(&["[objects.A.attributes]\nB = 'strng'"], &["a:2:5", "did you mean `string`?"]);
    assert_refused(&["[objects.A.attributes]\nB = 'f64[x]'"], &["a:2:5", "f64[3]"]);
    assert_refused(&["[objects.A.attributes]\nB = ['f64']"], &["a:2:5", "single value"]);
    assert_refused(&["[objects.A.attributes]\nB = f64"], &["a:2:5", "not valid TOML"]);
    assert_refused(&["[objects.A]\nsharing = 'publsh'"], &["a:2:11", "did you mean `Publish`?"]);
    assert_refused(&["dimensions.A\u{a0}= 1"], &["a:1:", "U+00A0"]);
    assert_refused(&["format = 2\nnovelty = 1"], &["reads format 1, not 2"]);
}

#[test]
fn all_slips_are_reported_at_once() {
    let error = load(&["dimensions.A = 0\nswitches.auto_provid = true\nupdate_rates.B = 'fast'"]).unwrap_err();
    assert_eq!(error.diagnostics().iter().map(|each| each.place().unwrap().line).collect::<Vec<_>>(), [1, 2, 3]);
}
