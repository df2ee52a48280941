//! The console in a real browser. One browser serves all of it, as it is slow to start.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use serde_json::json;
use tutti_ambassador::Bytes;
use tutti_fom::Codec;
use tutti_testkit::{Process, shared, trace_rows};

use crate::browser::Browser;
use crate::scene::{RTI, Scene, eventually};

const MARKUP: &str = "<img src=x onerror=alert(1)><b>bold</b>";

#[test]
fn the_console_works_in_chromium() {
    let Some(plant) = shared("models/engine-plant-bounded") else { return };
    let Some(browser) = Browser::start() else { return };
    a_stopped_federate_is_marked(&browser, &plant);
    users_text_stays_text(&browser);
    a_run_can_be_stepped_and_keeps_its_result(&browser, &plant);
    assert_eq!(browser.complaints(), [json!(null); 0]);
}

fn time(browser: &Browser) -> f64 {
    eventually("a time", || browser.texts(".tile strong").first()?.replace(',', "").parse().ok())
}

fn a_stopped_federate_is_marked(browser: &Browser, plant: &Path) {
    let scene = Scene::new(&[]);
    browser.open(&format!("http://{}", scene.rti.http));
    browser.see("#empty", "No federation is running");
    let [_, _, _, crank, ..] = &["head", "camshaft", "conrod", "crank", "block", "assembly"].map(|name| {
        let mut command = Command::new(RTI);
        command.arg("federate").arg(plant.join("federation.toml"));
        Process::start(command.args([name, "--until", "1e12", "--rti", &scene.rti.grpc]))
    });
    eventually("time to pass", || (time(browser) > 0.0).then_some(()));
    browser.click("a[href='#interactions']");
    browser.see("td", "IRM.Transfer.crank.out");
    browser.click("a[href='#time']");

    crank.signal("STOP");
    eventually("the holder", || (browser.texts(".lane.holder .name") == ["crank"]).then_some(()));
    browser.see(".alerts", "held by crank, which is at");
    let stopped_at = time(browser);
    crank.signal("CONT");
    eventually("time to go on", || {
        (time(browser) > stopped_at && browser.texts(".lane.holder").is_empty()).then_some(())
    });
}

fn users_text_stays_text(browser: &Browser) {
    let scene = Scene::new(&["--watch"]);
    let (marked, paint) = (scene.join(MARKUP).regulating(1.0), scene.join("paint").constrained());
    let (speed, car) = (marked.drives(), marked.car(MARKUP));
    marked.update_attribute_values(car, [(speed, f64::to_bytes(&27.5).unwrap())], Bytes::new()).unwrap();
    marked.order("Order", "Note", String::to_bytes(&MARKUP.into()).unwrap(), None);
    marked.order("Order.Rush", "Count", vec![0xbe, 0xef], None);
    paint.time_advance_request(50.0).unwrap();

    browser.open(&format!("http://{}", scene.rti.http));
    let views = [
        ("flows", ".diagram", MARKUP),
        ("objects", "td", "Speed 27.5"),
        ("model", "td", "Colour"),
        ("interactions", "td", "Count 0xbeef "),
    ];
    for (view, selector, text) in views.into_iter().chain([("time", ".lane.holder .name", MARKUP)]) {
        browser.click(&format!("a[href='#{view}']"));
        browser.see(selector, text);
        assert_eq!(browser.texts("main img"), [""; 0]);
        if view == "interactions" {
            browser.write("input[type=search]", "BOLD</b>\"");
            eventually("the filter", || (browser.texts("tbody tr").len() == 1).then_some(()));
            browser.see("td .mono", MARKUP);
        }
    }
    browser.click(".lane.holder button");
    browser.post("/alert/accept", json!({}));
    paint.hear("TimeAdvanceGrant");
    browser.click("#destroy");
    browser.post("/alert/accept", json!({}));
    paint.hear("ConnectionLost");
}

fn a_run_can_be_stepped_and_keeps_its_result(browser: &Browser, plant: &Path) {
    let folder = tempfile::tempdir().unwrap();
    let trace = folder.path().join("trace.csv");
    let mut command = Command::new(RTI);
    command.args(["run", "--console", "--paused", "--trace"]).arg(&trace).arg(plant.join("federation.toml"));
    let mut run = Process::start(&mut command);
    let url = run.wait_for_line("console: ").replace("console: ", "");
    let (bare, token) = url.split_once("#token=").unwrap();

    browser.open(bare);
    browser.write("#secret", &format!("{token}\n"));
    browser.see("#state", "paused");
    browser.post("/execute/sync", json!({"script": "sessionStorage.clear()", "args": []}));
    browser.see("#sign-in", "password");
    browser.open(&url);
    assert_eq!(time(browser), 0.0);
    eventually("steps to move time", || {
        browser.click("#step");
        (time(browser) > 0.0).then_some(())
    });
    assert!(time(browser) < 600.0 && !run.has_ended());
    browser.click("#resume");
    let (status, output) = run.finish();
    assert!(status.success() && output.contains("the others waited most for "), "{output}");
    assert_eq!(trace_rows(&trace), trace_rows(&plant.join("expected.csv")));
    browser.see("#problem", "does not answer");
}
