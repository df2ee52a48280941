//! Real processes that are cut off, killed and stopped.
#![cfg(unix)]

use std::process::Command;
use std::time::Duration;

use tutti_ambassador::*;
use tutti_testkit::{Process, Proxy, Rti, next_random, shared, trace_rows};

const RTI: &str = env!("CARGO_BIN_EXE_rti");

/// Runs the bounded plant through `proxy`, lets `disturb` loose on it, and checks its trace.
fn plant_is_exact(proxy: &Proxy, disturb: impl FnOnce(&mut Process)) {
    let Some(plant) = shared("models/engine-plant-bounded") else { return };
    let scratch = tempfile::tempdir().unwrap();
    let trace = scratch.path().join("trace.csv");
    let mut command = Command::new(RTI);
    command.arg("run").arg(plant.join("federation.toml")).args(["--rti", &proxy.address(), "--trace"]).arg(&trace);
    let mut run = Process::start(&mut command);
    disturb(&mut run);
    let (status, output) = run.finish();
    assert!(status.success(), "{output}");
    assert!(trace_rows(&trace) == trace_rows(&plant.join("expected.csv")), "the trace differs");
}

#[test]
fn the_plant_is_exact_while_its_links_are_cut_at_random() {
    let Some(_) = shared("models") else { return };
    let rti = Rti::serve(RTI, &[]);
    for seed in 0..8 {
        let proxy = Proxy::to(&rti.grpc).cutting(seed);
        plant_is_exact(&proxy, |_| {});
        assert!(proxy.cuts() > 10, "only {} cuts with seed {seed}", proxy.cuts());
    }
}

#[test]
fn the_plant_is_exact_while_the_rti_is_killed_at_random() {
    let Some(_) = shared("models") else { return };
    for mut seed in 0..8 {
        let data = tempfile::tempdir().unwrap();
        let serve = || Rti::serve(RTI, &["--data", data.path().to_str().unwrap()]);
        let (mut rti, mut kills) = (Some(serve()), 0);
        let proxy = Proxy::to(&rti.as_ref().unwrap().grpc);
        plant_is_exact(&proxy, |run| {
            while proxy.wait_for_traffic(2000 + next_random(&mut seed) % 150_000, || run.has_ended()) {
                // The port is free once it is killed, and another test may take it.
                proxy.retarget("");
                drop(rti.take());
                kills += 1;
                proxy.retarget(&rti.insert(serve()).grpc);
            }
        });
        assert!(kills >= 2, "only {kills} kills");
    }
}

#[test]
fn a_full_disk_stops_the_rti_cleanly_and_it_can_be_restarted() {
    let data = tempfile::tempdir().unwrap();
    let folder = data.path().to_str().unwrap();
    // A limit on the size of files fails a write as a full disk does, and needs no privileges.
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 400; exec \"$@\"", "sh", RTI]);
    let full = Rti::serve_with(limited, &["--data", folder]);
    let proxy = Proxy::to(&full.grpc);
    let mut restarted = None;
    plant_is_exact(&proxy, |_| {
        let (status, log) = full.process.finish();
        assert!(status.code() == Some(1) && log.contains("journal-1: File too large"), "{log}");
        proxy.retarget(&restarted.insert(Rti::serve(RTI, &["--data", folder])).grpc);
    });
}

const FOM: &str = "[objects.Car.attributes]\nfuel = \"f64\"\n";
/// Makes a test's own process its victim: the RTI's address, and the stage at which to stand still.
const VICTIM: &str = "TEST_VICTIM";

struct Member {
    rti: RtiAmbassador,
    car: ObjectClassHandle,
    fuel: AttributeHandle,
}

/// Takes callbacks until one matches.
macro_rules! until {
    ($member:expr, $pattern:pat => $result:expr) => {
        loop {
            match $member.rti.next_callback(Some(Duration::from_secs(60))).unwrap().expect(stringify!($pattern)) {
                $pattern => break $result,
                _ => {}
            }
        }
    };
    ($member:expr, $pattern:pat) => {
        until!($member, $pattern => ())
    };
}

impl Member {
    fn join(address: &str, federation: &str, name: &str) -> Self {
        let rti = RtiAmbassador::connect(address).unwrap();
        let _exists = rti.create_federation_execution(federation, fom_module("cars.toml", FOM).unwrap());
        rti.join_federation_execution_with_name(name, "member", federation).unwrap();
        let car = rti.get_object_class_handle("Car").unwrap();
        let fuel = rti.get_attribute_handle(car, "fuel").unwrap();
        rti.publish_object_class_attributes(car, [fuel]).unwrap();
        rti.subscribe_object_class_attributes(car, [fuel]).unwrap();
        rti.enable_time_regulation(1.0).unwrap();
        rti.enable_time_constrained().unwrap();
        let member = Self { rti, car, fuel };
        until!(member, Callback::TimeConstrainedEnabled { .. });
        member
    }
}

/// If this process was started as a victim, plays that part and says so.
fn act_as_victim() -> bool {
    let Ok(orders) = std::env::var(VICTIM) else { return false };
    let (address, stage) = orders.split_once(' ').unwrap();
    let victim = Member::join(address, &orders, "victim");
    victim.rti.set_automatic_resign_directive(ResignAction::UnconditionallyDivestAttributes).unwrap();
    victim.rti.enable_asynchronous_delivery().unwrap();
    victim.rti.register_object_instance(victim.car).unwrap();
    println!("has joined");
    match stage {
        "advancing" => victim.rti.time_advance_request(5.0).unwrap(),
        "synchronizing" => until!(victim, Callback::AnnounceSynchronizationPoint { .. }),
        "saving" => until!(victim, Callback::InitiateFederateSave { .. } => victim.rti.federate_save_begun().unwrap()),
        "transferring" => until!(victim, Callback::RequestAttributeOwnershipRelease { .. }),
        _ => {}
    }
    println!("is at its stage");
    // It finishes if it lives to hear that the others have.
    until!(victim, Callback::RemoveObjectInstance { .. });
    victim.rti.query_logical_time().unwrap();
    true
}

fn start_victim(test: &str, orders: &str) -> Process {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let mut victim = Process::start(command.args([test, "--exact", "--nocapture"]).env(VICTIM, orders));
    victim.wait_for_line("has joined");
    victim
}

#[test]
fn a_federate_is_killed_at_each_stage_and_the_rest_finish() {
    if act_as_victim() {
        return;
    }
    let server = Rti::serve(RTI, &["--lost-after", "0.1"]);
    for address in [server.grpc.clone(), format!("fedpro://{}", server.fedpro)] {
        for stage in ["joining", "advancing", "synchronizing", "saving", "transferring"] {
            let orders = format!("{address} {stage}");
            let survivor = Member::join(&server.grpc, &orders, "survivor");
            let rti = &survivor.rti;
            let lost = "HLAmanager.HLAfederate.HLAreport.HLAreportFederateLost";
            rti.subscribe_interaction_class(rti.get_interaction_class_handle(lost).unwrap()).unwrap();
            let mut victim = start_victim("a_federate_is_killed_at_each_stage_and_the_rest_finish", &orders);
            let car = until!(survivor, Callback::DiscoverObjectInstance { object_instance, .. } => object_instance);
            match stage {
                "synchronizing" => {
                    rti.register_federation_synchronization_point("go", "").unwrap();
                    rti.synchronization_point_achieved("go", true).unwrap();
                }
                "saving" => {
                    rti.request_federation_save("first").unwrap();
                    until!(survivor, Callback::InitiateFederateSave { .. });
                    rti.federate_save_begun().unwrap();
                    rti.federate_save_complete().unwrap();
                }
                "transferring" => rti.attribute_ownership_acquisition(car, [survivor.fuel], "").unwrap(),
                _ => {}
            }
            victim.wait_for_line("is at its stage");
            drop(victim);
            match stage {
                "synchronizing" => until!(survivor, Callback::FederationSynchronized { .. }),
                "saving" => until!(
                    survivor,
                    Callback::FederationNotSaved { reason: SaveFailureReason::FederateResignedDuringSave }
                ),
                "transferring" => until!(survivor, Callback::AttributeOwnershipAcquisitionNotification { .. }),
                _ => {}
            }
            rti.time_advance_request(100.0).unwrap();
            until!(survivor, Callback::ReceiveInteraction { .. });
            until!(survivor, Callback::TimeAdvanceGrant { .. });
            assert_eq!(rti.get_federate_handle("victim").unwrap_err().kind, ExceptionKind::NameNotFound, "{orders}");
        }
    }
}

#[test]
fn a_stopped_federate_outlasts_lost_after_even_with_a_full_buffer() {
    if act_as_victim() {
        return;
    }
    let mut server = Rti::serve(RTI, &["--lost-after", "1"]);
    for address in [server.grpc.clone(), format!("fedpro://{}", server.fedpro)] {
        let orders = format!("{address} stopped");
        let survivor = Member::join(&server.grpc, &orders, "survivor");
        survivor.rti.change_default_attribute_order_type(survivor.car, [survivor.fuel], OrderType::Receive).unwrap();
        let victim = start_victim("a_stopped_federate_outlasts_lost_after_even_with_a_full_buffer", &orders);
        victim.signal("STOP");
        let car = survivor.rti.register_object_instance(survivor.car).unwrap();
        survivor.rti.confirmed().update_attribute_values(car, [(survivor.fuel, vec![0; 32 << 20])], "").unwrap();

        // One that is killed later than this one was stopped is resigned, so that much time has passed.
        drop(start_victim(
            "a_stopped_federate_outlasts_lost_after_even_with_a_full_buffer",
            &format!("{address} killed"),
        ));
        assert!(server.process.wait_for_line("stayed closed").contains("killed"));

        victim.signal("CONT");
        survivor.rti.delete_object_instance(car, "").unwrap();
        let (status, output) = victim.finish();
        assert!(status.success(), "{output}");
    }
}
