//! The HTTP port without a browser: metrics, the health check, and who may read or drive it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tutti_ambassador::{Connector, Credentials};
use tutti_server::{Grant, Right, Server};
use tutti_testkit::program;

use crate::scene::{Actor, FEDERATION, PATIENCE, RTI, Scene, refusal, stdout};

pub const JSON: &str = "Content-Type: application/json";

/// One request, such as `GET /`, to a server of the test's own. It gives the status and the body.
pub fn request(address: &str, line: &str, headers: &[&str], body: &str) -> (u16, String) {
    let own_host = format!("Host: {address}");
    let host = (!headers.iter().any(|header| header.starts_with("Host:"))).then_some(own_host.as_str());
    let headers: String = headers.iter().copied().chain(host).map(|header| format!("{header}\r\n")).collect();
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
        .write_all(format!("{line} HTTP/1.1\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
        .unwrap();
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = (&mut reader).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok());
    let mut body = String::new();
    reader.take(length.unwrap()).read_to_string(&mut body).unwrap();
    (head[0][9..12].parse().unwrap(), body)
}

fn destroy() -> String {
    json!({"operate": {"destroy": {"federation": FEDERATION}}}).to_string()
}

#[test]
fn promtool_accepts_the_metrics_whatever_a_federate_is_called() {
    let scene = Scene::new(&[]);
    assert_eq!(request(&scene.rti.http, "GET /healthz", &[], ""), (200, "ok\n".into()));
    let (body, paint) = (scene.join("a\"} 1\nb\\").regulating(1.0), scene.join("paint").constrained());
    paint.time_advance_request(5.0).unwrap();
    body.time_advance_request(10.0).unwrap();
    let (status, metrics) = request(&scene.rti.http, "GET /metrics", &[], "");
    assert_eq!(status, 200);
    let labels = r#"{federation="plant",federate="a\"} 1\nb\\"}"#;
    assert!(metrics.contains(&format!("\ntutti_federate_logical_time{labels} 10\n")), "{metrics}");
    let manual = std::fs::read_to_string(tutti_testkit::project_root().join("docs/watching.md")).unwrap();
    for name in metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()) {
        assert!(manual.contains(&format!("`{name}`")), "the manual lacks {name}");
    }

    let Some(promtool) = program("promtool") else { return };
    let mut check = Command::new(promtool);
    let mut check = check.args(["check", "metrics"]).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    check.stdin.take().unwrap().write_all(metrics.as_bytes()).unwrap();
    stdout(check.wait_with_output().unwrap());
}

#[test]
fn another_site_can_neither_read_nor_drive_the_console() {
    let scene = Scene::new(&["--http-host", "rti.plant.example"]);
    let (_body, http) = (scene.join("body"), &scene.rti.http);
    let status = |line, headers: &[&str], body: &str| request(http, line, headers, body).0;
    for line in ["GET /", "GET /metrics", "POST /api"] {
        assert_eq!(status(line, &[JSON, "Host: rebound.example:15161"], &destroy()), 403);
        for origin in ["Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1"] {
            assert_eq!(status(line, &[JSON, origin], &destroy()), 403);
        }
    }
    assert_eq!(status("POST /api", &["Content-Type: text/plain"], &destroy()), 415);
    assert_eq!(status("OPTIONS /api", &[], ""), 405);
    assert_eq!(status("POST /api", &[JSON], "{"), 400);
    assert_eq!(status("GET /missing.js", &[], ""), 404);
    for host in ["Host: localhost:1", "Host: [::1]:1", "Host: RTI.plant.example"] {
        assert_eq!(status("GET /", &[host], ""), 200);
    }
    assert_eq!(status("POST /api", &[JSON, &format!("Origin: http://{http}")], &destroy()), 200);
    assert_eq!(status("POST /api", &[JSON], &destroy()), 404);
}

#[test]
fn rights_hold_for_the_console_and_the_commands_alike() {
    let grants = [
        ("join", Right::Join, "*"),
        ("look", Right::Observe, "*"),
        ("other", Right::Administer, "other"),
        ("rule", Right::Administer, "*"),
    ];
    let builder = Server::builder().http("127.0.0.1:0");
    let grant = |(secret, right, federation)| Grant::new(secret, secret).allow(right, federation);
    let server = grants.map(grant).into_iter().fold(builder, |builder, grant| builder.grant(grant)).start().unwrap();
    let http = server.http_address().unwrap().replace("http://", "");
    let body = Actor::join(Connector::new(server.grpc_address()).credentials(Credentials::password("join")), "body");
    let ask =
        |secret, line, body: &str| request(&http, line, &[JSON, &format!("Authorization: Bearer {secret}")], body);
    let run = |secret, words: &[&str]| {
        Command::new(RTI)
            .args(words)
            .env("TUTTI_RTI", server.grpc_address())
            .env("TUTTI_TOKEN", secret)
            .output()
            .unwrap()
    };

    assert_eq!(request(&http, "GET /healthz", &[], "").0, 200);
    for line in ["GET /", "GET /metrics", "POST /api"] {
        assert_eq!((request(&http, line, &[JSON], &destroy()).0, ask("wrong", line, &destroy()).0), (401, 401));
    }
    assert_eq!(ask("join", "GET /metrics", "").0, 403);
    assert!(
        !ask("other", "GET /metrics", "").1.contains(FEDERATION)
            && ask("look", "GET /metrics", "").1.contains(FEDERATION)
    );
    for query in ["flows", "objects", "tail", "model"] {
        let query = json!({query: {"federation": FEDERATION, "filter": "", "offset": 0}}).to_string();
        assert_eq!((ask("other", "POST /api", &query).0, ask("look", "POST /api", &query).0), (403, 200));
    }
    assert_eq!(ask("look", "POST /api", &destroy()).0, 403);

    assert!(refusal(run("join", &["why"])).contains("no right to observe"));
    assert!(
        refusal(run("other", &["record", "unwritten.db", "--federation", FEDERATION])).contains("no right to observe")
    );
    assert!(refusal(run("look", &["destroy", FEDERATION])).contains("no right to administer"));
    assert_eq!(serde_json::from_str::<Value>(&stdout(run("other", &["status", "--json"]))).unwrap(), json!([]));
    assert_eq!(body.why_waiting(), Ok(None));
    stdout(run("rule", &["destroy", FEDERATION]));
}
