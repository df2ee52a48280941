//! A federate written from docs/irm-protocol.md alone, over the Federate Protocol, which has none of Tutti's extensions.

use tutti_ambassador::fom::encoding::Codec;
use tutti_ambassador::{Callback, Exception, ExceptionKind, ParameterHandleValueMap, ResignAction, RtiAmbassador};
use tutti_csp::{Ordering, Plan};
use tutti_server::Server;

use crate::{Files, engine, federated_at, ordered};

const UNTIL: f64 = 40.0;

/// Sends a block every five minutes, and gives the engines that it gets, each with its time.
fn supply_and_collect(address: String) -> Result<Vec<(String, f64)>, Exception> {
    let rti = RtiAmbassador::connect(address)?;
    while let Err(refusal) = rti.join_federation_execution_with_name("depot", "depot", "test") {
        assert_eq!(refusal.kind, ExceptionKind::FederationExecutionDoesNotExist);
        std::thread::yield_now();
    }
    let wait_for = |wanted: fn(&Callback) -> bool| {
        while !rti.next_callback(None)?.is_some_and(|callback| wanted(&callback)) {}
        Ok::<_, Exception>(())
    };
    wait_for(|callback| matches!(callback, Callback::AnnounceSynchronizationPoint { .. }))?;
    let blocks = rti.get_interaction_class_handle("HLAinteractionRoot.IRM.Transfer.depot.blocks")?;
    let engines = rti.get_interaction_class_handle("HLAinteractionRoot.IRM.Transfer.assembly.shipped")?;
    let name = rti.get_parameter_handle(blocks, "Entity")?;
    rti.publish_interaction_class(blocks)?;
    rti.subscribe_interaction_class(engines)?;
    rti.enable_time_regulation(1.0)?;
    wait_for(|callback| matches!(callback, Callback::TimeRegulationEnabled { .. }))?;
    rti.enable_time_constrained()?;
    wait_for(|callback| matches!(callback, Callback::TimeConstrainedEnabled { .. }))?;
    rti.synchronization_point_achieved("tutti-start", true)?;
    wait_for(|callback| matches!(callback, Callback::FederationSynchronized { .. }))?;

    let mut received = Vec::new();
    for number in 0..(UNTIL / 5.0) as i32 {
        let (now, mut values) = (f64::from(number) * 5.0, ParameterHandleValueMap::default());
        values.push(name, String::to_bytes(&format!("casting#{number}")).unwrap());
        rti.send_interaction_with_time(blocks, values, "", now + 1.0)?;
        rti.time_advance_request(now + 5.0)?;
        loop {
            match rti.next_callback(None)? {
                Some(Callback::ReceiveInteraction { parameter_values, timestamp: Some(stamp), .. }) => {
                    received
                        .push((String::from_bytes(parameter_values.get(name).unwrap()).unwrap(), stamp.time.to_f64()));
                }
                Some(Callback::TimeAdvanceGrant { .. }) => break,
                _ => {}
            }
        }
    }
    rti.resign_federation_execution(ResignAction::NoAction)?;
    Ok(received)
}

/// The plant, with the depot in place of the block line and of the sink.
fn plant() -> Plan {
    let read = |name: &str| {
        std::fs::read_to_string(tutti_testkit::project_root().join(format!("examples/engine-plant/{name}.toml")))
            .unwrap()
    };
    let names = ["head", "camshaft", "conrod", "crank", "assembly"];
    let texts = names.map(|name| read(name).replace("sinks = ", "exits = "));
    let link = |from: &str, to: &str| format!("[[links]]\nfrom = '{from}'\nto = '{to}'\n");
    let mut rest = "federates.depot.standard = true\n".to_owned();
    rest += &(link("depot.blocks", "assembly.block_buffer") + &link("assembly.shipped", "depot.engines"));
    rest.extend(names[..4].iter().map(|name| link(&format!("{name}.out"), &format!("assembly.{name}_buffer"))));
    Files::of(UNTIL, &rest, &names.iter().zip(&texts).map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>())
        .plan()
}

#[test]
fn a_standard_federate_feeds_the_plant_and_takes_its_engines() {
    for ordering in [Ordering::Control, Ordering::Permission, Ordering::Calendar] {
        let server = Server::local().unwrap();
        let address = server.fedpro_address();
        let depot = std::thread::spawn(move || supply_and_collect(address));
        let run = federated_at(&server.grpc_address(), &ordered(&plant(), ordering), engine).unwrap();
        let received = depot.join().unwrap().unwrap();

        let sent: Vec<_> = (0..8).map(|number| format!("casting#{number}@{}", number * 5 + 1)).collect();
        assert_eq!(run.events("block_buffer", "enter"), sent.join(" "));
        let engines: Vec<_> = received.iter().map(|(name, time)| format!("{name}@{time}")).collect();
        assert!(engines.len() >= 4, "{engines:?}");
        assert_eq!(run.events("dress", "end"), engines.join(" "));
    }
}
