//! The rules of merging, of 2010 and of 2025.

use tutti_fom::{ErrorKind, Model, Module, Order, Switch};

use crate::{assert_refused, content, load, model, xml};

const CAR: &str = "objects.Car.attributes.Speed = 'f64'";

#[test]
fn a_later_merge_changes_no_id() {
    let first = model(&[CAR, "interactions.Honk.parameters.Pitch = 'f32'\ndimensions.Lane = 4"]);
    let more = "objects.HLAobjectRoot = { extend = true, attributes.Speed = 'f64' }
        objects.Bus.attributes.Seats = 'u16'
        dimensions.Area = 2";
    let second = first.merge(&[Module::parse("more", more).unwrap()]).unwrap();
    for (id, class) in first.objects().classes() {
        assert_eq!(second.objects().find(class.qualified_name()), Some(id));
        for member in first.objects().members(id) {
            assert_eq!(second.objects().find_member(id, first.objects().member(member).name()), Some(member));
        }
    }
    assert!(
        first
            .interactions()
            .classes()
            .all(|(id, class)| second.interactions().find(class.qualified_name()) == Some(id))
    );
    assert!(first.dimensions().iter().all(|(id, entry)| second.dimensions().find(entry.name()) == Some(id)));
    assert!(first.objects().find("Bus").is_none() && second.objects().find("Bus").is_some());
    assert_eq!(second.encode("HLAunsignedInteger16BE", &258.into()).unwrap(), [1, 2], "2025's datatypes came with it");
}

#[test]
fn scaffolding_and_repeats_merge_in_any_order() {
    let van = "objects.Car.Van.attributes.Load = 'f64'";
    let once = content(&model(&[CAR, van]));
    assert_eq!(content(&model(&[van, CAR])), once);
    assert_eq!(content(&model(&[van, CAR, van, &format!("{CAR} # again")])), once);
}

#[test]
fn a_conflict_shows_both_modules() {
    let pairs = [
        (CAR, "objects.Car.attributes.Speed = 'f32'"),
        (CAR, "objects.Car.attributes.Colour = 'string'"),
        (CAR, "objects.Car.attributes.Speed = { type = 'f64', order = 'receive' }"),
        ("dimensions.Lane = 4", "dimensions.Lane = 5"),
        ("update_rates.Slow = 1", "update_rates.Slow = 1.5"),
        ("enums.Light = ['Red']", "enums.Light = ['Red', 'Green']"),
        ("enums.Light = ['Red']", "simple_types.Light = 'i32'"),
        ("records.P.fields = { X = 'f64', Y = 'f64' }", "edition = 2025\nrecords.P.fields = { Y = 'f64', X = 'f64' }"),
        (
            "variants.V = { type = 'u8', alternatives.1 = 'f64' }",
            "variants.V = { extend = true, alternatives.2 = 'f64' }",
        ),
    ];
    for (first, second) in pairs {
        assert_refused(&[first, second], &["--> a:", "--> b:"]);
        assert_eq!(load(&[first, second]).unwrap_err().kind(), ErrorKind::Inconsistent);
    }
}

#[test]
fn a_module_of_2025_may_add_to_definitions() {
    let base = "interactions.Honk = { order = 'receive', parameters.Pitch = 'f32' }
        enums.Light = ['Red']
        variants.V = { type = 'Light', encoding = 'HLAextendableVariantRecord', alternatives.Red = 'u8' }";
    let more = "interactions.Honk = { extend = true, parameters.Length = 'f32' }
        enums.Light = { extend = true, values.Green = 1 }
        variants.V = { extend = true, alternatives.Green = 'u8' }";
    for modules in [[base, more], [more, base]] {
        let model = model(&modules);
        let honk = model.interactions().class(model.interactions().find("Honk").unwrap());
        assert_eq!((honk.declared().len(), honk.order()), (2, Order::Receive));
        let green = serde_json::json!({ "discriminant": "Green", "value": 7 });
        assert_eq!(model.encode("V", &green).unwrap(), [0, 0, 0, 1, 0, 0, 0, 1, 7]);
    }
}

#[test]
fn the_first_setting_of_a_switch_wins_with_a_warning() {
    let model = model(&["switches.auto_provide = true", "switches.auto_provide = false"]);
    assert_eq!((model.switch(Switch::AutoProvide), model.warnings().len()), (Some(true), 1));
}

#[test]
fn the_mim_prevails_over_a_stale_copy() {
    let model = model(&["simple_types.HLAcount = 'i16'"]);
    assert_eq!((model.encode("HLAcount", &1.into()).unwrap().len(), model.warnings().len()), (4, 1));
}

#[test]
fn notes_of_one_label_stay_with_their_modules() {
    let record = |name: &str, length: &str| {
        format!(
            "arrays.Bytes = {{ type = 'u8', encoding = 'RPRlengthlessArray' }}
            records.{name}.fields = {{ N = 'u8', Data = {{ type = 'Bytes', notes = 'Note1' }} }}
            notes.Note1 = 'RPRlengthlessArrayLength={length}'"
        )
    };
    let model = model(&[&record("Single", "N"), &record("Double", "2*N")]);
    assert!(model.decode("Single", &[1, 9]).is_ok() && model.decode("Double", &[1, 9, 9]).is_ok());
}

#[test]
fn errors_tell_their_kind() {
    let kind = |text: &str| load(&[text]).unwrap_err().kind();
    assert_eq!(kind("<objectModel>"), ErrorKind::Unreadable);
    assert_eq!(kind(&xml(2010, "<objects><objectClass/></objects>")), ErrorKind::Invalid);
    assert_eq!(Model::load(["no such file.xml"]).unwrap_err().kind(), ErrorKind::Unopenable);
}
