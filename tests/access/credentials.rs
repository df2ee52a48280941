//! Passwords and tokens, and what each allows.

use std::process::Command;

use tutti_ambassador::ExceptionKind::*;
use tutti_ambassador::*;
use tutti_proto::fedpro::kind;
use tutti_proto::write_fields;
use tutti_testkit::{Process, Proxy, program, project_root};

use crate::raw::{Raw, dial, envelope, padded_module};
use crate::site::*;

const ADMIN: &str = "secret-of-the-administrator";

fn listed(rti: &RtiAmbassador) -> Vec<String> {
    rti.list_federation_executions().unwrap();
    match rti.next_callback(Some(PATIENCE)) {
        Ok(Some(Callback::ReportFederationExecutions { report })) => {
            report.into_iter().map(|entry| entry.federation_execution_name).collect()
        }
        other => panic!("{other:?}"),
    }
}

fn only_the_right_secret_gets_in(connector: Connector) {
    let with = |credentials| connector.clone().credentials(credentials).connect();
    assert_refused(connector.clone().connect(), Unauthorized, "TUTTI_TOKEN");
    let of_type = |name: &str| Credentials { credentials_type: name.into(), data: PLANT.into() };
    assert_refused(with(of_type("HLAnoCredentials")), Unauthorized, "needs a password");
    assert_refused(with(of_type("HLAplainTextPassword")), InvalidCredentials, "cannot be read");
    assert_refused(with(of_type("Kerberos")), InvalidCredentials, "cannot be read");
    for present in [Credentials::password, Credentials::bearer_token] {
        for wrong in ["", &PLANT[1..], &format!("{PLANT} ")] {
            assert_refused(with(present(wrong)), InvalidCredentials, "does not know");
        }
        let owner = with(present(PLANT)).unwrap();
        create(&owner, "plant").unwrap();
        for other in [LINES, WATCHER] {
            let other = with(present(other)).unwrap();
            for federation in ["plant", "absent"] {
                assert_refused(create(&other, federation), Unauthorized, "no right to create");
                assert_refused(other.join_federation_execution("t", federation), Unauthorized, "no right to join");
                assert_refused(other.destroy_federation_execution(federation), Unauthorized, "no right to destroy");
            }
        }
        owner.destroy_federation_execution("plant").unwrap();
    }
}

#[test]
fn missing_wrong_and_others_credentials_are_refused_on_both_framings() {
    let site = Site::new();
    let rti = site.serve(GUARDED);
    plain(&rti).iter().for_each(|address| only_the_right_secret_gets_in(site.connector(address)));
}

#[test]
fn they_are_refused_over_tls_too() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let rti = site.serve(&format!("{GUARDED} {TLS}"));
    encrypted(&rti).iter().for_each(|address| only_the_right_secret_gets_in(site.connector(address)));
}

#[test]
fn observing_and_administering_are_rights_of_their_own_on_every_port() {
    let (Some(site), Some(curl)) = (Site::with_certificates("127.0.0.1"), program("curl")) else { return };
    let admin = site.write("admin.token", ADMIN);
    let rti = site.serve(&format!("{GUARDED} {TLS} --token-file {admin}"));
    let grpc = &encrypted(&rti)[0];
    let _members = Member::pair(&site.connector(grpc).credentials(Credentials::password(PLANT)), "plant");
    let by_command = |words: &str, secret: &str| {
        let mut command = site.rti();
        command
            .args(words.split(' '))
            .args(["--rti", grpc])
            .envs([("TUTTI_TOKEN", secret), ("TUTTI_TLS_CA", "ca.pem")]);
        Process::start(&mut command).finish().0.success()
    };
    let by_http = |query: &str, secret: &str| {
        let mut command = Command::new(&curl);
        command.args([
            "-s",
            "--noproxy",
            "*",
            "-o",
            "/dev/null",
            "-w",
            "%{http_code}",
            "--cacert",
            &site.path("ca.pem"),
        ]);
        command.args(["--json", query, &format!("https://{}/api", rti.http)]);
        succeed(command.args((!secret.is_empty()).then_some(["--oauth2-bearer", secret]).into_iter().flatten()))
    };
    let look = r#"{"flows": {"federation": "plant"}}"#;
    let resign = r#"{"operate": {"resign": {"federation": "plant", "federate": "b"}}}"#;
    for (secret, statuses) in [
        ("", [401, 401]),
        ("a guess", [401, 401]),
        (PLANT, [403, 403]),
        (LINES, [403, 403]),
        (WATCHER, [200, 403]),
        (ADMIN, [200, 200]),
    ] {
        let commands = ["status plant", "resign plant a"];
        assert_eq!(commands.map(|words| by_command(words, secret)), statuses.map(|status| status == 200), "{secret}");
        assert_eq!([look, resign].map(|query| by_http(query, secret).trim().parse()), statuses.map(Ok), "{secret}");
    }
}

#[test]
fn a_list_shows_only_what_its_caller_may_know_of() {
    let rti = Site::new().serve(GUARDED);
    let [plant, lines, watcher] = [PLANT, LINES, WATCHER].map(|secret| connector(&rti.grpc, secret).connect().unwrap());
    create(&plant, "plant").unwrap();
    create(&lines, "line-1").unwrap();
    assert_eq!([&plant, &lines, &watcher].map(listed), [vec!["plant"], vec!["line-1"], vec!["line-1", "plant"]]);
    assert_refused(lines.list_federation_execution_members("plant"), Unauthorized, "no right to see");
    watcher.list_federation_execution_members("plant").unwrap();
}

#[test]
fn a_session_has_the_rights_of_its_latest_connect_that_succeeded() {
    let rti = Site::new().serve(GUARDED);
    let (mut raw, module) = (Raw::open(dial(&rti.fedpro)), padded_module(0));
    assert_refused(raw.connect(Some("a guess")), InvalidCredentials, "");
    // Reading this module would be refused in other words.
    assert_refused(raw.create("plant", &FomModule::Compressed("no archive".into())), NotConnected, "");
    assert_refused(raw.call::<()>("list_federation_executions", |_| {}), NotConnected, "");
    raw.connect(Some(LINES)).unwrap();
    assert_refused(raw.connect(Some(PLANT)), AlreadyConnected, "");
    assert_refused(raw.create("plant", &module), Unauthorized, "");
    raw.call::<()>("disconnect", |_| {}).unwrap();
    assert_refused(raw.connect(None), Unauthorized, "");
    assert_refused(raw.create("line-1", &module), NotConnected, "");
    raw.connect(Some(PLANT)).unwrap();
    raw.create("plant", &module).unwrap();
}

#[test]
fn rights_outlive_a_crash_and_no_secret_reaches_the_disk_or_the_log() {
    let site = Site::new();
    let arguments = format!("{GUARDED} --data data --log debug");
    let first = site.serve(&arguments);
    let proxy = Proxy::to(&first.grpc);
    let plant = connector(&proxy.address(), PLANT).connect().unwrap();
    let lines = site.connector(&proxy.address()).credentials(Credentials::password(LINES)).connect().unwrap();
    create(&lines, "line-1").unwrap();

    let additional_settings = format!("API.version=IEEE 1516-2010\ntutti.password={WATCHER}");
    let evolved = RtiConfiguration { additional_settings, ..RtiConfiguration::default() };
    let watcher = site.connector(&plain(&first)[1]).configuration(evolved).connect().unwrap();
    assert_eq!(listed(&watcher), ["line-1"]);
    assert!(connector(&first.grpc, "secret-of-nobody").connect().is_err());
    let mut raw = Raw::open(dial(&first.fedpro));
    let token = Credentials::bearer_token(PLANT);
    let mut malformed = envelope("connect_with_credentials", |writer| write_fields!(writer; &token));
    malformed[1] += 1;
    raw.send(kind::CALL_REQUEST, &malformed);
    assert!(raw.response::<ConfigurationResult>().is_err());

    first.process.signal("KILL");
    let mut kept = vec![first.process.finish().1.into_bytes()];
    kept.extend(std::fs::read_dir(site.path("data")).unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap()));
    // Without its zeros, a password's UTF-16 reads as text too.
    let kept = String::from_utf8_lossy(&kept.concat()).replace('\0', "");
    assert!(kept.contains("API.version") && kept.contains("refused a federate") && !kept.contains("secret-of"));

    let second = site.serve(&arguments);
    proxy.retarget(&second.grpc);
    assert_refused(plant.join_federation_execution("t", "line-1"), Unauthorized, "\"plant\"");
    create(&plant, "plant").unwrap();
    assert_eq!(listed(&lines), ["line-1"]);
}

#[test]
fn commands_take_credentials_from_the_environment() {
    let site = Site::new();
    let mut serve = site.rti();
    serve.env("TUTTI_TOKEN", PLANT);
    let rti = tutti_testkit::Rti::serve_with(serve, &[]);
    let run = |variable: &str, value: &str| {
        let file = project_root().join("examples/engine-plant/federation.toml");
        let mut command = site.rti();
        command.arg("run").arg(file).args(["--until", "5", "--rti", &rti.grpc]).env(variable, value);
        Process::start(&mut command).finish()
    };
    for (variable, value) in [("TUTTI_TOKEN_FILE", "plant.token"), ("TUTTI_PASSWORD", &format!("{PLANT}\n"))] {
        let (status, output) = run(variable, value);
        assert!(status.success(), "{output}");
    }
    for (variable, value, words) in [
        ("TUTTI_TOKEN", "", "needs a password or a token"),
        ("TUTTI_TOKEN", LINES, "does not know"),
        ("TUTTI_PASSWORD_FILE", "absent", "TUTTI_PASSWORD_FILE: absent"),
    ] {
        let (status, output) = run(variable, value);
        assert!(status.code() == Some(1) && output.contains(words) && !output.contains(LINES), "{output}");
    }
}

#[test]
fn the_rti_of_a_run_admits_only_those_with_its_token() {
    let site = Site::new();
    let file = site.write("federation.toml", "name = \"run\"\nuntil = 1\n[federates.guest]\nexternal = true\n");
    let mut run = Process::start(Command::new(RTI).args(["run", &file]).env("TMPDIR", site.path("")));
    let token_file = run.wait_for_line("TUTTI_TOKEN_FILE=").rsplit('=').next().unwrap().to_owned();
    let line = run.wait_for_line("start `guest` by hand");
    let address = line.split_whitespace().find(|word| word.starts_with("127.0.0.1:")).unwrap();
    assert_refused(site.connector(address).connect(), Unauthorized, "");
    assert_refused(connector(address, PLANT).connect(), InvalidCredentials, "");
    let mode = std::os::unix::fs::MetadataExt::mode(&std::fs::metadata(&token_file).unwrap());
    assert_eq!(mode & 0o077, 0);
    connector(address, &environment::read_secret(token_file.as_ref()).unwrap()).connect().unwrap();
    run.signal("INT");
    run.finish();
    assert!(!std::fs::exists(token_file).unwrap());
}

#[test]
fn names_and_labels_never_become_paths() {
    let site = Site::new();
    let rti = site.serve("--data deep/data");
    let names = ["../../outside".into(), site.path("outside"), "..".into(), "a\0b\\c".into(), "x".repeat(1000)];
    for name in &names {
        let member = Member::join(site.connector(&rti.grpc), name, name);
        crate::limits::save(&member, name);
    }
    let count = |folder| std::fs::read_dir(site.path(folder)).unwrap().count();
    assert_eq!((count(""), count("deep"), count("deep/data/saves")), (5, 1, names.len()));
}
