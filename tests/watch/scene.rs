//! An RTI with one small federation, and the means to make its federates do things.

use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;
use tutti_ambassador::{
    AttributeHandle, Bytes, Callback, Connector, InteractionClassHandle, ObjectInstanceHandle, RtiAmbassador,
    fom_module,
};
use tutti_testkit::Rti;

pub const RTI: &str = env!("CARGO_BIN_EXE_rti");
pub const FEDERATION: &str = "plant";
pub const PATIENCE: Duration = Duration::from_secs(120);

pub const FOM: &str = r#"
[objects.Car.attributes]
Speed = "f64"
Colour = "string"

[interactions.Order.parameters]
Note = "string"
Count = "i32"

[interactions.Order.Rush]

[interactions.Chat]
order = "Receive"
"#;

pub struct Scene {
    pub rti: Rti,
}

/// Waits until `find` finds something.
pub fn eventually<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        match find() {
            Some(found) => return found,
            None => assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}"),
        }
        std::thread::park_timeout(Duration::from_millis(20));
    }
}

pub fn rti(words: &[&str]) -> Output {
    Command::new(RTI).args(words).output().unwrap()
}

/// The standard output of a command that succeeded.
#[track_caller]
pub fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The standard error of a command that was refused.
#[track_caller]
pub fn refusal(output: Output) -> String {
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

impl Scene {
    pub fn new(arguments: &[&str]) -> Self {
        Self { rti: Rti::serve(RTI, arguments) }
    }

    pub fn connector(&self) -> Connector {
        Connector::new(&self.rti.grpc).on_notice(|_| {})
    }

    pub fn join(&self, name: &str) -> Actor {
        Actor::join(self.connector(), name)
    }

    pub fn run(&self, words: &[&str]) -> Output {
        rti(&[words, &["--rti", &self.rti.grpc]].concat())
    }

    pub fn json(&self, command: &str) -> Value {
        serde_json::from_str(&stdout(self.run(&[command, "--json"]))).unwrap()
    }
}

pub struct Actor(pub RtiAmbassador);

impl std::ops::Deref for Actor {
    type Target = RtiAmbassador;

    fn deref(&self) -> &RtiAmbassador {
        &self.0
    }
}

impl Actor {
    pub fn join(connector: Connector, name: &str) -> Self {
        let rti = connector.connect().unwrap();
        if rti.join_federation_execution_with_name(name, "test", FEDERATION).is_err() {
            rti.create_federation_execution(FEDERATION, fom_module("plant.toml", FOM).unwrap()).unwrap();
            rti.join_federation_execution_with_name(name, "test", FEDERATION).unwrap();
        }
        Self(rti)
    }

    /// Takes callbacks up to the next of this name.
    pub fn hear(&self, name: &str) -> Callback {
        let mut callbacks = std::iter::from_fn(|| self.next_callback(Some(PATIENCE)).unwrap());
        callbacks.find(|callback| callback.service().name == name).unwrap_or_else(|| panic!("no {name} came"))
    }

    pub fn regulating(self, lookahead: f64) -> Self {
        self.enable_time_regulation(lookahead).unwrap();
        self.hear("TimeRegulationEnabled");
        self
    }

    pub fn constrained(self) -> Self {
        self.enable_time_constrained().unwrap();
        self.hear("TimeConstrainedEnabled");
        self
    }

    pub fn publishes(&self, name: &str) -> InteractionClassHandle {
        let class = self.get_interaction_class_handle(name).unwrap();
        self.publish_interaction_class(class).unwrap();
        class
    }

    pub fn subscribes(&self, name: &str) {
        self.subscribe_interaction_class(self.get_interaction_class_handle(name).unwrap()).unwrap();
    }

    /// Sends an order with one parameter, and waits until the RTI has it.
    pub fn order(&self, class: &str, parameter: &str, value: Vec<u8>, time: Option<f64>) {
        let class = self.publishes(class);
        let values = [(self.get_parameter_handle(class, parameter).unwrap(), value)];
        match time {
            Some(time) => self.confirmed().send_interaction_with_time(class, values, Bytes::new(), time).map(drop),
            None => self.confirmed().send_interaction(class, values, Bytes::new()),
        }
        .unwrap();
    }

    /// Publishes and subscribes to the speed of cars.
    pub fn drives(&self) -> AttributeHandle {
        let class = self.get_object_class_handle("Car").unwrap();
        let speed = self.get_attribute_handle(class, "Speed").unwrap();
        self.publish_object_class_attributes(class, [speed]).unwrap();
        self.subscribe_object_class_attributes(class, [speed]).unwrap();
        speed
    }

    pub fn car(&self, name: &str) -> ObjectInstanceHandle {
        self.reserve_object_instance_name(name).unwrap();
        self.register_object_instance_with_name(self.get_object_class_handle("Car").unwrap(), name).unwrap()
    }
}
