use tutti_ambassador::{OrderType, Value, json};

use super::*;

fn parked_at(x: f64) -> Value {
    json!({
        "discriminant": "Static",
        "value": {
            "WorldLocation": { "X": x, "Y": 2.0, "Z": 3.0 },
            "IsFrozen": false,
            "Orientation": { "Psi": 0.5, "Theta": 0.0, "Phi": 0.0 },
        },
    })
}

#[test]
fn an_aircraft_of_the_rpr_fom_arrives_in_timestamp_order_as_a_physical_entity() {
    let Some(folder) = tutti_testkit::shared("foms/rpr2") else { return };
    let mut modules: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    modules.retain(|path| path.to_string_lossy().ends_with("_v2.0.xml"));
    modules.sort();
    assert_eq!(modules.len(), 14);
    let (_server, address) = start();
    let join = |name| {
        let builder = modules.iter().fold(Federate::builder("rpr", name), FederateBuilder::fom);
        builder.lookahead(1.0).timeout(PATIENCE).join(&address).unwrap()
    };
    let (mut pilot, mut viewer) = (join("pilot"), join("viewer"));
    viewer.subscribe_class("PhysicalEntity").unwrap();
    pilot.publish_class("Aircraft").unwrap();
    let aircraft = pilot.register_class("Aircraft", "SK1415").unwrap();
    pilot.set_attribute_order(&aircraft, "Spatial", OrderType::Timestamp).unwrap();
    for time in [30.0, 10.0, 40.0, 20.0] {
        pilot.update_values_at(&aircraft, &json!({ "Spatial": parked_at(time) }), time).unwrap();
    }

    std::thread::scope(|threads| {
        threads.spawn(|| pilot.advance_to(50.0).unwrap());
        let events = viewer.advance_to(50.0).unwrap();
        let updates: Vec<_> = events.iter().filter(|event| event.kind() == EventKind::Updated).collect();
        assert_eq!(updates.len(), 4);
        for (update, time) in updates.into_iter().zip([10.0, 20.0, 30.0, 40.0]) {
            assert_eq!((update.class(), update.object().unwrap().name()), ("BaseEntity.PhysicalEntity", "SK1415"));
            assert_eq!((update.time(), update.is_in_timestamp_order()), (Some(time), true));
            assert_eq!(update.values(), Ok(json!({ "Spatial": parked_at(time) })));
        }
    });
}
