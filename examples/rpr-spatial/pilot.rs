//! The federate.

use tutti_ambassador::{Exception, Federate};

use self::rpr::{Aircraft, SpatialFPStruct, SpatialVariantStruct, VelocityVectorStruct, WorldLocationStruct};

mod rpr {
    include!(concat!(env!("OUT_DIR"), "/rpr.rs"));
}

const FOM: &str = include_str!(concat!(env!("OUT_DIR"), "/rpr.xml"));
const METRES_FROM_EARTH_CENTRE: f64 = 6_388_137.0;
const METRES_A_SECOND: f32 = 250.0;

/// Flies east over the equator for five seconds, once the federates of the `audience` are there.
pub fn fly(address: &str, audience: &[&str]) -> Result<(), Exception> {
    let mut pilot = Federate::builder("rpr", "pilot").fom_text("RPR.xml", FOM).lookahead(1.0).join(address)?;
    pilot.publish::<Aircraft>()?;
    pilot.wait_for(audience.iter().copied())?;

    let aircraft = pilot.register::<Aircraft>("SK1415")?;
    for second in (1..=5).map(f64::from) {
        let east = second * f64::from(METRES_A_SECOND);
        let spatial = SpatialVariantStruct::DrmFpw(SpatialFPStruct {
            world_location: WorldLocationStruct { x: METRES_FROM_EARTH_CENTRE, y: east, z: 0.0 },
            velocity_vector: VelocityVectorStruct { y_velocity: METRES_A_SECOND, ..Default::default() },
            ..Default::default()
        });
        pilot.update_at(&aircraft, &Aircraft { spatial: Some(spatial), ..Default::default() }, second)?;
        pilot.advance_to(second)?;
        println!("{second} s  SK1415 is {east} m east");
    }
    pilot.resign()
}

#[test]
fn another_federate_gets_the_spatial_in_the_layout_of_the_standard() {
    let rti = tutti_server::Server::local().unwrap();
    let address = rti.grpc_address();
    let mut watcher =
        Federate::builder("rpr", "watcher").fom_text("RPR.xml", FOM).lookahead(1.0).join(&*address).unwrap();
    watcher.subscribe::<Aircraft>().unwrap();
    let pilot = std::thread::spawn(move || fly(&address, &["watcher"]));
    watcher.wait_for(["pilot"]).unwrap();
    let mut updates = Vec::new();
    while watcher.time() < 10.0 {
        updates.extend(watcher.next_events(10.0).unwrap().into_iter().filter(|event| event.bytes("Spatial").is_some()));
    }
    pilot.join().unwrap().unwrap();

    assert_eq!(updates.len(), 5);
    let location = [METRES_FROM_EARTH_CENTRE, 250.0, 0.0].map(f64::to_be_bytes).concat();
    let velocity = [0.0, 250.0, 0.0].map(f32::to_be_bytes).concat();
    let expected = [&[2, 0, 0, 0, 0, 0, 0, 0][..], &location, &[0; 4 + 12], &velocity].concat();
    assert_eq!(updates[0].bytes("Spatial").unwrap(), expected);
    let last = updates[4].value("Spatial").unwrap().unwrap();
    assert_eq!(
        (&last["discriminant"], &last["value"]["WorldLocation"]["Y"]),
        (&"DRM_FPW".into(), &serde_json::json!(1250.0))
    );
}
