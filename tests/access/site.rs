//! A folder with secrets, a config file and certificates, and RTIs that use them.

use std::process::Command;
use std::time::Duration;

use tutti_ambassador::*;
use tutti_testkit::{Process, Rti, program};

pub const RTI: &str = env!("CARGO_BIN_EXE_rti");
pub const PATIENCE: Duration = Duration::from_secs(60);

pub const PLANT: &str = "secret-of-the-plant";
pub const LINES: &str = "secret-of-the-lines";
pub const WATCHER: &str = "secret-of-the-watcher";

const CONFIG: &str = r#"
[access.plant]
secret_file = "plant.token"
join = ["plant"]

[access.lines]
secret_file = "lines.token"
join = ["line-*"]
observe = ["line-*"]

[access.watcher]
secret_file = "watcher.token"
observe = ["*"]
"#;

pub const FOM: &str = r#"
[objects.Part.attributes]
body = { type = "bytes", dimensions = ["X"] }

[interactions.Note.parameters]
body = "bytes"

[dimensions.X]
upper_bound = 100
"#;

pub struct Site(tempfile::TempDir);

impl Site {
    pub fn new() -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        for (name, secret) in [("plant", PLANT), ("lines", LINES), ("watcher", WATCHER)] {
            site.write(&format!("{name}.token"), &format!("{secret}\n"));
        }
        site.write("rti.toml", CONFIG);
        site
    }

    /// With `rti.pem` for this IP address and `client.pem`, signed by `ca.pem`, and `rogue.pem`, signed by itself.
    pub fn with_certificates(address: &str) -> Option<Self> {
        let (openssl, site) = (program("openssl")?, Self::new());
        let leaf = format!("-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:{address}");
        let signed = format!("{leaf} -CA ca.pem -CAkey ca.key");
        for (name, more) in [("ca", ""), ("rti", &signed), ("client", &signed), ("rogue", &leaf)] {
            let words = format!(
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 \
                 -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
            );
            succeed(Command::new(&openssl).current_dir(site.path("")).args(words.split_whitespace()));
        }
        Some(site)
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    /// The executable, run in this folder.
    pub fn rti(&self) -> Command {
        let mut command = Command::new(RTI);
        command.current_dir(self.path(""));
        command
    }

    pub fn serve(&self, arguments: &str) -> Rti {
        Rti::serve_with(self.rti(), &arguments.split_whitespace().collect::<Vec<_>>())
    }

    /// What `rti serve` says when it will not start.
    pub fn refusal(&self, arguments: &str) -> String {
        let (status, output) = Process::start(self.rti().arg("serve").args(arguments.split_whitespace())).finish();
        assert_eq!(status.code(), Some(1), "{output}");
        output
    }

    pub fn connector(&self, address: &str) -> Connector {
        Connector::new(address).timeout(PATIENCE).tls_ca(self.path("ca.pem"))
    }
}

pub const GUARDED: &str = "--config rti.toml";
pub const TLS: &str = "--tls-cert rti.pem --tls-key rti.key";

pub fn succeed(command: &mut Command) -> String {
    let (status, output) = Process::start(command).finish();
    assert!(status.success(), "{command:?}: {output}");
    output
}

pub fn plain(rti: &Rti) -> [String; 2] {
    [rti.grpc.clone(), format!("fedpro://{}", rti.fedpro)]
}

pub fn encrypted(rti: &Rti) -> [String; 2] {
    [format!("grpcs://{}", rti.grpc), format!("fedpros://{}", rti.fedpro)]
}

pub fn connector(address: &str, secret: &str) -> Connector {
    Connector::new(address).timeout(PATIENCE).credentials(Credentials::bearer_token(secret))
}

pub fn create(rti: &RtiAmbassador, federation: &str) -> Result<(), Exception> {
    rti.create_federation_execution(federation, fom_module("notes.toml", FOM).unwrap())
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T, Exception>, kind: ExceptionKind, words: &str) {
    let refusal = outcome.err().expect("a refusal");
    assert!(refusal.kind == kind && refusal.details.contains(words), "{refusal}");
}

/// A federate that publishes and subscribes notes.
pub struct Member {
    pub rti: RtiAmbassador,
    pub note: InteractionClassHandle,
    pub body: ParameterHandle,
}

impl Member {
    pub fn join(connector: Connector, federation: &str, name: &str) -> Self {
        let rti = connector.connect().unwrap();
        let _ = create(&rti, federation);
        rti.join_federation_execution_with_name(name, "test", federation).unwrap();
        let note = rti.get_interaction_class_handle("Note").unwrap();
        rti.set_interaction_relevance_advisory_switch(false).unwrap();
        rti.publish_interaction_class(note).unwrap();
        rti.subscribe_interaction_class(note).unwrap();
        Self { body: rti.get_parameter_handle(note, "body").unwrap(), rti, note }
    }

    pub fn pair(connector: &Connector, federation: &str) -> [Self; 2] {
        ["a", "b"].map(|name| Self::join(connector.clone(), federation, name))
    }

    pub fn send(&self, body: impl Into<Bytes>) -> Result<(), Exception> {
        self.rti.confirmed().send_interaction(self.note, [(self.body, body.into())], "").map(drop)
    }

    pub fn next(&self) -> Callback {
        self.rti.next_callback(Some(PATIENCE)).unwrap().expect("a callback")
    }

    pub fn hear(&self) -> Bytes {
        match self.next() {
            Callback::ReceiveInteraction { parameter_values, .. } => parameter_values.get(self.body).unwrap().clone(),
            other => panic!("expected a note, and got {other:?}"),
        }
    }
}

/// Passes a note of this size from the first to the second.
pub fn exchange([sender, receiver]: &[Member; 2], size: usize) {
    let mut body = (0..251).collect::<Vec<u8>>().repeat(size / 251 + 1);
    body.truncate(size);
    let body = Bytes::from(body);
    sender.send(body.clone()).unwrap();
    assert!(receiver.hear() == body, "the note changed on its way");
}
