//! The standard level of the SDK, on both framings.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use tutti_ambassador::*;
use tutti_server::Server;

use crate::member::{FOM, Member, PATIENCE, both_framings, step_together};

/// Runs a test with its first member on each framing, and its second on the other.
fn with_pairs(test: impl Fn(Member, Member)) {
    let server = Server::local().unwrap();
    let [grpc, fedpro] = both_framings(&server);
    for (first, second) in [(&grpc, &fedpro), (&fedpro, &grpc)] {
        test(Member::join(first, first, "a"), Member::join(second, first, "b"));
    }
}

#[test]
fn federates_on_the_two_framings_share_a_federation() {
    with_pairs(|a, b| {
        [&a, &b].into_iter().for_each(Member::use_time);
        step_together([&a, &b], 0..50);
    });
}

#[test]
fn a_pipelined_send_leaves_though_its_sender_makes_no_other_call() {
    with_pairs(|a, b| {
        for number in 0..3 {
            a.send(number, 4).unwrap();
            assert_eq!(b.hear(), number);
        }
    });
}

#[test]
fn what_was_sent_arrives_though_its_sender_is_dropped_at_once() {
    with_pairs(|a, b| {
        (0..2000).for_each(|number| a.send(number, 100).unwrap());
        drop(a);
        b.hear_all(0..2000);
    });
}

#[test]
fn the_next_call_that_waits_returns_a_pipelined_exception_and_names_the_call() {
    with_pairs(|a, b| {
        a.rti.send_interaction(InteractionClassHandle::default(), a.values(0, 4), "").unwrap();
        a.send(1, 4).unwrap();
        a.rti.update_attribute_values(ObjectInstanceHandle::default(), AttributeHandleValueMap::default(), "").unwrap();
        let failure = a.rti.query_logical_time().unwrap_err();
        assert_eq!(failure.kind, ExceptionKind::InteractionClassNotDefined);
        for part in
            ["an earlier send_interaction failed", "update_attribute_values", "query_logical_time was carried out"]
        {
            assert!(failure.details.contains(part), "{failure}");
        }
        assert_eq!((a.rti.query_logical_time(), b.hear()), (Ok(0.0.into()), 1));

        a.rti.pipelined().time_advance_request(f64::NAN).unwrap();
        assert!(a.rti.next_callback(Some(PATIENCE)).unwrap_err().details.contains("time_advance_request"));
    });
}

#[test]
fn a_confirmed_send_gives_its_own_answer() {
    with_pairs(|a, _| {
        a.use_time();
        let send = |time| a.rti.confirmed().send_interaction_with_time(a.note, a.values(0, 4), "", time);
        assert_eq!(send(0.5).unwrap_err().kind, ExceptionKind::InvalidLogicalTime);
        a.rti.retract(send(5.0).unwrap().expect("a retraction handle")).unwrap();
    });
}

#[test]
fn a_value_of_64_megabytes_arrives_whole() {
    with_pairs(|a, b| {
        a.send(7, 64 << 20).unwrap();
        let Callback::ReceiveInteraction { parameter_values, .. } = b.next() else { panic!("no note") };
        assert!(parameter_values == a.values(7, 64 << 20));
    });
}

#[test]
fn integer_time_is_exact_and_refuses_fractions() {
    let server = Server::local().unwrap();
    for address in both_framings(&server) {
        let rti = RtiAmbassador::connect(&address).unwrap();
        rti.create_federation_execution_with_time(&address, fom_module("f.toml", FOM).unwrap(), "HLAinteger64Time")
            .unwrap();
        rti.join_federation_execution("t", &address).unwrap();
        assert_eq!(rti.time_advance_request(0.5).unwrap_err().kind, ExceptionKind::InvalidLogicalTime);
        assert_eq!(rti.enable_time_regulation(0.5).unwrap_err().kind, ExceptionKind::InvalidLookahead);
        let odd = (1 << 53) + 1;
        rti.time_advance_request(odd).unwrap();
        assert_eq!(rti.next_callback(Some(PATIENCE)), Ok(Some(Callback::TimeAdvanceGrant { time: odd.into() })));
    }
}

/// Answers each note from within its callback.
struct Echo(Member, Sender<u32>);

impl FederateAmbassador for Echo {
    fn receive_interaction(
        &mut self,
        class: InteractionClassHandle,
        values: ParameterHandleValueMap,
        _: Bytes,
        _: TransportationTypeHandle,
        _: FederateHandle,
        _: Option<Vec<ConveyedRegion>>,
        _: Option<Timestamp>,
    ) {
        self.0.rti.confirmed().send_interaction(class, values, "").unwrap();
        self.1.send(1).unwrap();
    }
}

#[test]
fn callbacks_are_evoked_or_immediate_and_may_call_services() {
    with_pairs(|a, b| {
        let (echoed, echoes) = channel();
        let mut echo = Echo(a.clone(), echoed);
        b.send(1, 4).unwrap();
        a.rti.evoke_callback(&mut echo, PATIENCE).unwrap();
        assert_eq!(b.hear(), 1);

        a.rti.disable_callbacks();
        b.rti.confirmed().send_interaction(b.note, b.values(2, 4), "").unwrap();
        a.rti.query_logical_time().unwrap();
        assert_eq!(a.rti.evoke_multiple_callbacks(&mut echo, Duration::ZERO, PATIENCE), Ok(false));
        assert_eq!(echoes.try_iter().count(), 1);

        let delivery = a.rti.deliver_immediately(echo);
        a.rti.enable_callbacks();
        for number in 3..50 {
            b.send(number, 4).unwrap();
            a.rti.query_logical_time().unwrap();
        }
        b.hear_all(2..50);
        delivery.stop();
        assert_eq!(echoes.try_iter().count(), 48);
    });
}

#[test]
fn async_federates_share_one_thread() {
    let server = Server::local().unwrap();
    let federate = async |address: String, name: &str| {
        let rti = AsyncRtiAmbassador::connect(address).await?;
        let _ = rti.create_federation_execution("f", fom_module("f.toml", FOM)?).await;
        rti.join_federation_execution_with_name(name, "t", "f").await?;
        rti.enable_time_regulation(1.0).await?;
        rti.enable_time_constrained().await?;
        rti.next_callback(None).await?;
        rti.next_callback(None).await?;
        assert_eq!(rti.next_callback(Some(Duration::from_millis(1))).await?, None);
        Ok::<_, Exception>(rti)
    };
    let advance = async |rti: &AsyncRtiAmbassador| {
        rti.pipelined().time_advance_request(5.0).await?;
        rti.next_callback(None).await
    };
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let (a, b) =
            tokio::try_join!(federate(server.grpc_address(), "a"), federate(server.fedpro_address(), "b")).unwrap();
        let granted = Some(Callback::TimeAdvanceGrant { time: 5.0.into() });
        assert_eq!(tokio::try_join!(advance(&a), advance(&b)), Ok((granted.clone(), granted)));
    });
}

#[test]
fn a_wait_can_be_interrupted_and_the_connection_goes_on() {
    static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
    let server = Server::local().unwrap();
    let connector =
        Connector::new(server.grpc_address()).interrupted_by(|| IS_INTERRUPTED.swap(false, Ordering::SeqCst));
    let rti = connector.connect().unwrap();
    IS_INTERRUPTED.store(true, Ordering::SeqCst);
    assert_eq!(rti.next_callback(None).unwrap_err().kind, ExceptionKind::Interrupted);
    rti.list_federation_executions().unwrap();
}

#[test]
fn extensions_are_refused_off_grpc() {
    let server = Server::local().unwrap();
    let member = Member::join(&server.fedpro_address(), "f", "a");
    assert!(member.rti.enable_microsteps().unwrap_err().details.contains("needs gRPC"));
}

#[test]
fn a_wrong_port_says_what_to_do() {
    let server = Server::local().unwrap();
    let [grpc, fedpro] = both_framings(&server);
    let failure = |address: &str| RtiAmbassador::connect(address).err().unwrap();
    assert!(failure(&format!("fedpro://{grpc}")).details.contains("leave out fedpro://"));
    assert!(failure(fedpro.trim_start_matches("fedpro://")).details.contains(&format!("write {fedpro}")));
    // Bound, so that nobody else takes it, but not listening.
    let unused = tokio::net::TcpSocket::new_v4().unwrap();
    unused.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let nobody = failure(&unused.local_addr().unwrap().to_string());
    assert!(nobody.kind == ExceptionKind::ConnectionFailed && nobody.details.contains("rti serve"), "{nobody}");
}

#[test]
fn federates_are_told_when_the_rti_shuts_down() {
    let server = Server::local().unwrap();
    let members = both_framings(&server).map(|address| Member::join(&address, &address, "a"));
    server.stop().unwrap();
    for member in members {
        assert_eq!(member.next(), Callback::ConnectionLost { fault_description: "the RTI was shut down".into() });
        assert_eq!(member.rti.query_logical_time().unwrap_err().kind, ExceptionKind::NotConnected);
    }
}
