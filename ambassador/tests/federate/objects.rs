use tutti_ambassador::EventKind::*;
use tutti_ambassador::ExceptionKind::*;
use tutti_ambassador::json;

use super::*;

#[test]
fn an_object_is_known_by_name_and_as_the_subscribed_class() {
    let (_server, address) = start();
    let (mut owner, mut watcher) = (builder("owner").join(&address).unwrap(), builder("w").join(&address).unwrap());
    watcher.subscribe::<Vehicle>().unwrap();
    owner.publish::<Truck>().unwrap();
    let truck = owner.register::<Truck>("lorry").unwrap();
    owner.update(&truck, &Truck { speed: Some(3.5), load: Some(9) }).unwrap();
    owner.delete(&truck).unwrap();

    let events = receive(&mut watcher, 3);
    assert_eq!(kinds(&events), [Discovered, Updated, Removed]);
    for event in &events {
        assert_eq!(
            (event.class(), event.object().unwrap().name(), event.sender()),
            ("Vehicle", "lorry", Some("owner"))
        );
    }
    assert_eq!(events[1].get(), Ok(Some(Vehicle { speed: Some(3.5), driver: None })));
    assert_eq!((events[0].get::<Vehicle>(), events[1].get::<Truck>()), (Ok(None), Ok(None)));
    assert_eq!(events[1].values(), Ok(json!({ "Speed": 3.5 })));
}

#[test]
fn a_name_is_taken_until_its_object_is_deleted() {
    let (_server, address) = start();
    let mut owner = builder("owner").join(&address).unwrap();
    assert_refused(owner.register::<Truck>("lorry"), ObjectClassNotPublished, "");
    owner.publish_class("Truck").unwrap();
    let first = owner.register::<Truck>("lorry").unwrap();
    assert_refused(owner.register_class("Truck", "lorry"), ObjectInstanceNameInUse, "lorry");
    owner.delete(&first).unwrap();
    assert_eq!(owner.register_class("Truck", "lorry").unwrap().name(), "lorry");
    let unnamed = owner.register::<Truck>(None).unwrap();
    assert_eq!(owner.rti().get_object_instance_handle(unnamed.name()), Ok(unnamed.handle()));
    owner.delete(&unnamed).unwrap();
}

#[test]
fn a_late_joiner_asks_for_the_present_values() {
    let (_server, address) = start();
    let mut owner = builder("owner").join(&address).unwrap();
    owner.publish_class("Truck").unwrap();
    let truck = owner.register_class("Truck", "lorry").unwrap();
    let mut late = builder("late").join(&address).unwrap();
    late.subscribe_attributes("Truck", &["Load"]).unwrap();
    late.request_update("Truck").unwrap();

    let asked = receive(&mut owner, 1);
    assert_eq!((asked[0].kind(), asked[0].object()), (UpdateRequested, Some(&truck)));
    owner.update_values(&truck, &json!({ "Speed": 1, "Load": 4 })).unwrap();
    let update = &receive(&mut late, 2)[1];
    assert_eq!((update.value("Load"), update.value("Speed")), (Ok(Some(json!(4))), Ok(None)));
    assert!(update.is::<Vehicle>() && update.is_a("Truck") && !update.is_a("Tru") && !update.is::<Note>());
}

#[test]
fn one_who_lags_gets_the_last_updates_of_one_who_has_resigned() {
    let (_server, address) = start();
    let (mut owner, mut watcher) = (writer("owner", &address), writer("watcher", &address));
    watcher.subscribe::<Vehicle>().unwrap();
    owner.publish::<Vehicle>().unwrap();
    let car = owner.register::<Vehicle>("car").unwrap();
    for time in [7.0, 3.0] {
        owner.update_at(&car, &Vehicle { speed: Some(time), driver: None }, time).unwrap();
    }
    owner.resign().unwrap();
    let story: Vec<_> = watcher.advance_to(10.0).unwrap().iter().map(|event| (event.kind(), event.time())).collect();
    assert_eq!(story, [(Discovered, None), (Updated, Some(3.0)), (Updated, Some(7.0)), (Removed, Some(7.0))]);
}
