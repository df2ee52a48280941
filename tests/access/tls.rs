//! TLS, and when the RTI insists on it.

use tutti_ambassador::ExceptionKind::ConnectionFailed;
use tutti_testkit::Proxy;

use crate::site::*;

#[test]
fn listening_beyond_loopback_needs_credentials_and_tls() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    for ports in [
        "--grpc 0.0.0.0:0",
        "--grpc 127.0.0.1:0 --fedpro [::]:0",
        "--grpc 127.0.0.1:0 --fedpro 127.0.0.1:0 --http 0.0.0.0:0",
    ] {
        for (given, lacking) in [("", "credentials (--token-file) and TLS"), (GUARDED, "TLS"), (TLS, "credentials")] {
            let output = site.refusal(&format!("{ports} {given}"));
            assert!(output.contains(&format!("needs {lacking}")) && output.contains("--insecure"), "{output}");
        }
    }
}

#[test]
fn small_and_large_values_pass_and_a_cut_link_resumes() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let rti = site.serve(TLS);
    for (scheme, port) in [("grpcs", &rti.grpc), ("fedpros", &rti.fedpro)] {
        let proxy = Proxy::to(port);
        let pair = Member::pair(&site.connector(&format!("{scheme}://{}", proxy.address())), scheme);
        for size in [0, 1, 16_384, 70_000, 5_000_000] {
            exchange(&pair, size);
            proxy.cut_all();
        }
    }
}

#[test]
fn a_certificate_that_does_not_fit_is_refused_at_once_with_the_reason() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let rti = site.serve(TLS);
    for address in encrypted(&rti) {
        let patient = |address: &str| site.connector(address).wait_for_rti(PATIENCE * 2);
        assert_refused(patient(&address).tls_ca(site.path("rogue.pem")).connect(), ConnectionFailed, "TUTTI_TLS_CA");
        assert_refused(patient(&address).tls_ca(site.path("ca.key")).connect(), ConnectionFailed, "no certificate");
        let by_name = patient(&address.replace("127.0.0.1", "localhost")).connect();
        assert_refused(by_name, ConnectionFailed, "not valid for name");
    }
    let own = site.serve("--tls-cert rogue.pem --tls-key rogue.key");
    site.connector(&encrypted(&own)[0]).tls_ca(site.path("rogue.pem")).connect().unwrap();
}

#[test]
fn the_wrong_scheme_is_named() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let (with, without) = (site.serve(TLS), site.serve(""));
    for (wrong, right) in plain(&with).iter().zip(encrypted(&with)) {
        assert_refused(site.connector(wrong).connect(), ConnectionFailed, &format!("write {right}"));
    }
    for wrong in encrypted(&without) {
        assert_refused(site.connector(&wrong).connect(), ConnectionFailed, "not speak TLS");
    }
}

#[test]
fn the_grpc_port_can_demand_a_client_certificate() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let rti = site.serve(&format!("{TLS} --tls-client-ca ca.pem"));
    let [grpc, fedpro] = encrypted(&rti).map(|address| site.connector(&address));
    let showing = |name: &str| {
        grpc.clone().tls_client_certificate(site.path(&format!("{name}.pem")), site.path(&format!("{name}.key")))
    };
    assert_refused(grpc.clone().connect(), ConnectionFailed, "needs a client certificate");
    assert_refused(showing("rogue").connect(), ConnectionFailed, "refuses this client certificate");
    showing("client").connect().unwrap();
    fedpro.connect().unwrap();
}

#[test]
fn files_that_cannot_serve_are_named() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    for (arguments, words) in [
        ("--tls-cert absent --tls-key rti.key", "absent: "),
        ("--tls-cert rti.key --tls-key rti.key", "rti.key: it holds no certificate"),
        ("--tls-cert rti.pem --tls-key rti.pem", "rti.pem: it holds no private key"),
        ("--tls-cert rti.pem --tls-key ca.key", "ca.key: it is not the key of"),
    ] {
        let output = site.refusal(arguments);
        assert!(output.contains(words), "{output}");
    }
}
