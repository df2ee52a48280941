//! The config file, and the variables.

use tutti_ambassador::ExceptionKind::{RTIinternalError, Unauthorized};
use tutti_testkit::{Process, Rti, project_root};

use crate::site::*;

#[test]
fn a_flag_outweighs_a_variable_and_that_the_file() {
    let site = Site::new();
    let file = site.write("limits.toml", "federations_max = 1\nlost-after = 2.5\ndata = \"data\"\ninsecure = false\n");
    for (variable, flag, limit) in [(None, None, 1), (Some("2"), None, 2), (Some("2"), Some("--federations-max=3"), 3)]
    {
        let mut command = std::process::Command::new(RTI);
        command.env("TUTTI_CONFIG", &file).envs(variable.map(|value| ("TUTTI_FEDERATIONS_MAX", value)));
        // It needs --data, which only the file gives.
        command.env("TUTTI_FSYNC", "1");
        let server = Rti::serve_with(command, flag.as_slice());
        let rti = site.connector(&server.grpc).connect().unwrap();
        create(&rti, &format!("f{limit}")).unwrap();
        assert_refused(create(&rti, "one more"), RTIinternalError, &format!("is {limit}"));
    }
    assert!(std::fs::exists(site.path("data/snapshot")).unwrap(), "a path is relative to the file");
}

#[test]
fn a_mistake_is_refused_by_its_line_which_is_never_quoted() {
    let site = Site::new();
    site.write("empty", "\n");
    for (text, words) in [
        ("\nobject_max = 1", "bad.toml:2: there is no setting `object_max` here; did you mean `objects_max`?"),
        ("objects_max = 0", "bad.toml:1: `objects_max`: give a whole number, 1 or more"),
        ("frame_bytes_max = \"big\"", "`frame_bytes_max`: give a whole number of bytes"),
        ("insecure = \"yes\"", "`insecure`: give true or false"),
        ("data = 1", "`data`: give a path"),
        ("token = \"hunter2\"", "a secret is never written here"),
        ("token = hunter2", "bad.toml:1: "),
        ("[access]", "write an [access.NAME] table"),
        ("[access.a]\npassword = \"hunter2\"", "bad.toml:2: there is no setting `password` here; a secret is never"),
        ("[access.a]\njoin = [\"x\"]", "[access.a] needs one of secret_file and secret_env"),
        ("[access.a]\nsecret_file = \"plant.token\"", "[access.a] gives no right"),
        ("[access.a]\nsecret_file = \"empty\"", "empty: it is empty"),
        ("[access.a]\nsecret_env = \"TUTTI_TEST_UNSET\"", "the variable TUTTI_TEST_UNSET holds no secret"),
        ("[access.a]\njoin = \"x\"", "`join`: give a list"),
        ("[access.a]\njoin = [\"*-line\"]", "`*` may stand only at the end"),
        ("token_file = \"plant.token\"\n[access.a]\nsecret_file = \"plant.token\"\njoin = [\"x\"]", "same secret"),
    ] {
        site.write("bad.toml", text);
        let output = site.refusal("--config bad.toml");
        assert!(output.contains(words) && !output.contains("hunter2"), "{text}: {output}");
    }
}

#[test]
fn an_empty_token_does_not_leave_the_rti_open_and_help_shows_no_token() {
    let site = Site::new();
    let (status, output) = Process::start(site.rti().arg("serve").env("TUTTI_TOKEN", "")).finish();
    assert!(status.code() == Some(1) && output.contains("TUTTI_TOKEN holds no secret"), "{output}");
    assert!(!succeed(site.rti().args(["serve", "--help"]).env("TUTTI_TOKEN", PLANT)).contains(PLANT));
}

/// The blocks of this language on the page about access.
fn examples(language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(project_root().join("docs/access.md")).unwrap();
    page.split("```").filter_map(|block| block.strip_prefix(language)).map(String::from).collect()
}

#[test]
fn the_manuals_certificate_and_config_file_work() {
    let (site, Some(_)) = (Site::new(), tutti_testkit::program("openssl")) else { return };
    let script = examples("sh\n")[0].replace("DNS:rti.example.org", "DNS:localhost");
    succeed(std::process::Command::new("sh").args(["-ec", &script]).current_dir(site.path("")));
    site.write("rti.toml", &examples("toml\n")[0]);
    let mut command = site.rti();
    command.env("OPERATOR_TOKEN", "the operator's");
    let rti = Rti::serve_with(command, &["--config", "rti.toml"]);
    let address = encrypted(&rti)[0].replace("127.0.0.1", "localhost");
    let token = tutti_ambassador::environment::read_secret(site.path("token").as_ref()).unwrap();
    let federate = connector(&address, &token).tls_ca(site.path("rti.pem")).connect().unwrap();
    create(&federate, "line-1").unwrap();
    assert_refused(create(&federate, "other"), Unauthorized, "");
}
