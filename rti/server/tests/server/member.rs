//! A federate that sends and hears numbered notes.

use std::time::Duration;

use tutti_ambassador::*;
use tutti_server::Server;

pub const FOM: &str = "[interactions.Note.parameters]\nbody = \"bytes\"\n";
pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn both_framings(server: &Server) -> [String; 2] {
    [server.grpc_address(), server.fedpro_address()]
}

#[derive(Clone)]
pub struct Member {
    pub rti: RtiAmbassador,
    pub note: InteractionClassHandle,
    pub body: ParameterHandle,
}

impl Member {
    /// Joins the federation, creating it if it is the first, and publishes and subscribes notes.
    pub fn join(address: &str, federation: &str, name: &str) -> Self {
        let rti = Connector::new(address).timeout(PATIENCE).wait_for_rti(PATIENCE).connect().unwrap();
        if let Err(refusal) = rti.create_federation_execution(federation, fom_module("notes.toml", FOM).unwrap()) {
            assert_eq!(refusal.kind, ExceptionKind::FederationExecutionAlreadyExists);
        }
        rti.join_federation_execution_with_name(name, "member", federation).unwrap();
        let note = rti.get_interaction_class_handle("Note").unwrap();
        rti.set_interaction_relevance_advisory_switch(false).unwrap();
        rti.publish_interaction_class(note).unwrap();
        rti.subscribe_interaction_class(note).unwrap();
        Self { body: rti.get_parameter_handle(note, "body").unwrap(), rti, note }
    }

    pub fn values(&self, number: u32, size: usize) -> ParameterHandleValueMap {
        let mut body = number.to_be_bytes().to_vec();
        body.resize(size.max(4), 0);
        [(self.body, body)].into()
    }

    pub fn send(&self, number: u32, size: usize) -> Result<(), Exception> {
        self.rti.send_interaction(self.note, self.values(number, size), "")
    }

    pub fn send_at(&self, number: u32, size: usize, time: f64) -> Result<(), Exception> {
        self.rti.send_interaction_with_time(self.note, self.values(number, size), "", time)
    }

    pub fn next(&self) -> Callback {
        self.rti.next_callback(Some(PATIENCE)).unwrap().expect("a callback")
    }

    /// The number of the note that must come next.
    pub fn hear(&self) -> u32 {
        match self.next() {
            Callback::ReceiveInteraction { parameter_values, .. } => {
                u32::from_be_bytes(*parameter_values.get(self.body).unwrap().first_chunk().unwrap())
            }
            other => panic!("expected a note, and got {other:?}"),
        }
    }

    pub fn hear_all(&self, numbers: std::ops::Range<u32>) {
        numbers.for_each(|number| assert_eq!(self.hear(), number));
    }

    pub fn use_time(&self) {
        self.rti.enable_time_regulation(1.0).unwrap();
        assert!(matches!(self.next(), Callback::TimeRegulationEnabled { .. }));
        self.rti.enable_time_constrained().unwrap();
        assert!(matches!(self.next(), Callback::TimeConstrainedEnabled { .. }));
    }

    pub fn expect_grant(&self, time: f64) {
        assert_eq!(self.next(), Callback::TimeAdvanceGrant { time: time.into() });
    }

    /// Its part in lockstep with one other member, which must hear each note once and in order.
    pub fn step_through(&self, steps: std::ops::Range<u32>) {
        for step in steps {
            let time = f64::from(step + 1);
            self.send_at(step, 64, time).unwrap();
            self.rti.pipelined().time_advance_request(time).unwrap();
            assert_eq!(self.hear(), step);
            self.expect_grant(time);
        }
    }

    /// Nothing is on its way to it that was sent before now.
    pub fn expect_nothing(&self) {
        self.rti.query_logical_time().unwrap();
        assert_eq!(self.rti.next_callback(Some(Duration::ZERO)), Ok(None));
    }
}

/// Two members in lockstep, each on a thread.
pub fn step_together(members: [&Member; 2], steps: std::ops::Range<u32>) {
    std::thread::scope(|scope| {
        for member in members {
            let steps = steps.clone();
            scope.spawn(move || member.step_through(steps));
        }
    });
}
