//! Headless Chromium, through ChromeDriver.

use std::process::Command;

use serde_json::{Value, json};
use tutti_testkit::{Process, program};

use crate::http::{JSON, request};
use crate::scene::eventually;

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1400,900",
];

pub struct Browser {
    address: String,
    session: String,
    _driver: Process,
}

/// Chromium does not start as root with its sandbox on.
fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n")
}

impl Browser {
    pub fn start() -> Option<Self> {
        let (chromium, driver) = (program("chromium")?, program("chromedriver")?);
        let mut driver = Process::start(Command::new(driver).arg("--port=0"));
        let line = driver.wait_for_line("started successfully on port");
        let address = format!("127.0.0.1:{}", line.trim_end_matches('.').rsplit(' ').next().unwrap());
        let flags: Vec<_> = FLAGS.into_iter().chain(is_root().then_some("--no-sandbox")).collect();
        let wanted =
            json!({"goog:chromeOptions": {"binary": chromium, "args": flags}, "goog:loggingPrefs": {"browser": "ALL"}});
        let mut browser = Self { address, session: "/session".into(), _driver: driver };
        let opened = browser.post("", json!({"capabilities": {"alwaysMatch": wanted}}));
        browser.session = format!("/session/{}", opened["sessionId"].as_str().unwrap());
        Some(browser)
    }

    pub fn post(&self, command: &str, arguments: Value) -> Value {
        let (status, answer) =
            request(&self.address, &format!("POST {}{command}", self.session), &[JSON], &arguments.to_string());
        assert_eq!(status, 200, "{command}: {answer}");
        serde_json::from_str::<Value>(&answer).unwrap()["value"].take()
    }

    pub fn open(&self, url: &str) {
        self.post("/url", json!({"url": url}));
    }

    /// The text of each visible element that matches.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let script = "return [...document.querySelectorAll(arguments[0])].filter(it => it.checkVisibility()).map(it => it.textContent)";
        serde_json::from_value(self.post("/execute/sync", json!({"script": script, "args": [selector]}))).unwrap()
    }

    /// Waits until an element that matches has this text in it.
    pub fn see(&self, selector: &str, text: &str) {
        eventually(&format!("{text:?} in {selector}"), || {
            self.texts(selector).into_iter().find(|it| it.contains(text))
        });
    }

    fn on(&self, selector: &str, action: &str, arguments: Value) {
        self.see(selector, "");
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{element}/{action}"), arguments);
    }

    pub fn click(&self, selector: &str) {
        self.on(selector, "click", json!({}));
    }

    pub fn write(&self, selector: &str, text: &str) {
        self.on(selector, "value", json!({"text": text}));
    }

    /// What the page has logged, but for requests that were refused.
    pub fn complaints(&self) -> Vec<Value> {
        let log = self.post("/se/log", json!({"type": "browser"}));
        log.as_array().unwrap().iter().filter(|entry| entry["source"] != "network").cloned().collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        request(&self.address, &format!("DELETE {}", self.session), &[], "");
    }
}
