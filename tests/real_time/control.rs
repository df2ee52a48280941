//! The shop-floor example in control mode, with a real broker and a real database.

use std::collections::BTreeSet;

use serde_json::json;
use tutti_testkit::{Process, example};

use crate::{Mosquitto, RTI, Site, fixture};

/// The run leaves the wall clock when its orders are settled, so a far end costs nothing and a slow machine has time.
const CONTROL: &str = "--pace 60 --until 100000 --json";

/// Six units, each of three machined parts and one assembly.
const TASKS: usize = 24;

fn controller(broker: &Mosquitto, name: &str, arguments: &[&str]) -> Process {
    let mut command = example(RTI, "cell-controller");
    let mut process = Process::start(command.args([name, "--port", &broker.port.to_string()]).args(arguments));
    process.wait_for_line("is ready");
    process
}

/// Ends the controllers, and gives the tasks that they started. None may have been started twice.
#[cfg(unix)]
fn started(controllers: impl IntoIterator<Item = Process>) -> BTreeSet<String> {
    let printed: String = controllers.into_iter().inspect(|it| it.signal("TERM")).map(|it| it.finish().1).collect();
    let ids: Vec<_> = printed.lines().filter_map(|line| line.strip_prefix("starts ")).map(str::to_owned).collect();
    let distinct = BTreeSet::from_iter(ids.clone());
    assert_eq!(distinct.len(), ids.len(), "{printed}");
    distinct
}

/// The example, with a table that gets a row each time an order is written to.
fn audited() -> Site {
    let site = Site::shop_floor();
    let audit = "CREATE TABLE marks (id); CREATE TRIGGER audit AFTER UPDATE ON orders BEGIN INSERT INTO marks VALUES (new.id); END";
    site.database().execute_batch(audit).unwrap();
    site
}

fn marks(site: &Site) -> Vec<i64> {
    let query = "SELECT id FROM marks JOIN orders USING (id) WHERE finished_at LIKE '2%Z' ORDER BY id";
    site.database().prepare(query).unwrap().query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

#[cfg(unix)]
#[test]
fn a_broker_restart_loses_no_task_and_the_run_can_be_replayed() {
    let Some(mut broker) = Mosquitto::start() else { return };
    let (site, mut cells) = (audited(), ["machining", "assembly"].map(|name| controller(&broker, name, &[])));
    let arguments = format!("--control all {CONTROL} {} --trace live.csv --record-input run.jsonl", broker.option());
    // Stopped, it cannot let the run end before the broker does.
    cells[1].signal("STOP");
    let mut run = Process::start(&mut site.command(&format!("{arguments} --set controllers.*.timeout=60")));
    cells[0].wait_for_line("starts 1002/1/block#1");
    broker.kill();
    run.wait_for_line("is lost");
    cells[1].signal("CONT");
    cells.iter_mut().for_each(|cell| drop(cell.wait_for_line("has no broker")));
    broker.resume();
    let (status, printed) = run.finish();
    assert!(status.success() && printed.contains("is back") && printed.contains(r#""tasks_done":24"#), "{printed}");
    assert_eq!(marks(&site), [1001, 1002, 1003, 1004]);

    // Nothing is left to do, and nothing is done again.
    let again = site.run(&format!("--control all {CONTROL} {}", broker.option())).scenario();
    assert_eq!(again["control"]["tasks_done"], 0);
    assert_eq!(started(cells).len(), TASKS);
    broker.kill();
    assert!(site.trace("--replay-input run.jsonl") == site.read("live.csv"));
    assert_eq!(marks(&site).len(), 4);
}

#[cfg(unix)]
#[test]
fn a_refusal_and_a_silence_leave_their_orders_open_for_a_restart() {
    let Some(broker) = Mosquitto::start() else { return };
    let (site, arguments) = (audited(), format!("--control all {CONTROL} {}", broker.option()));
    let cells = [
        controller(&broker, "machining", &["--refuse", "1002/1/stem#2"]),
        controller(&broker, "assembly", &["--ignore", "1003"]),
    ];
    let ran = site.try_run(&format!("{arguments} --set controllers.assembly.timeout=3"));
    let failures = [
        "error: the controller `machining` refused the task `1002/1/stem#2/machining.turn/1` (the tool is broken); order 1002 stays open",
        "error: the controller `assembly` was silent for 3 s on the task `1003/1/casing#1/assembly.assemble/1`; order 1003 stays open",
    ];
    assert!(ran.code == Some(1) && failures.iter().all(|text| ran.stderr.contains(text)), "{}", ran.stderr);
    assert_eq!(ran.scenario()["control"]["open"], json!(["1002", "1003"]));
    assert_eq!(marks(&site), [1001, 1004]);
    let first = started(cells);

    // Controllers that have forgotten all show which ids the restart sends.
    let cells = ["machining", "assembly"].map(|name| controller(&broker, name, &[]));
    assert_eq!(site.run(&arguments).scenario()["control"]["finished"], json!(["1002", "1003"]));
    assert_eq!(marks(&site), [1001, 1002, 1003, 1004]);
    let second = started(cells);
    assert_eq!((second.len(), first.union(&second).count()), (8, TASKS));
    assert!(first.contains("1003/1/shaft#2/machining.turn/1") && second.contains("1003/1/shaft#2/machining.turn/1"));
}

#[cfg(unix)]
#[test]
fn a_run_that_is_killed_is_taken_up_again_and_no_work_is_done_twice() {
    let Some(broker) = Mosquitto::start() else { return };
    let (site, cells) = (audited(), ["machining", "assembly"].map(|name| controller(&broker, name, &[])));
    let arguments = format!("--control all {CONTROL} {} --set controllers.*.timeout=60", broker.option());
    Process::start(&mut site.command(&arguments)).wait_for_line("order 1001 is finished");
    site.run(&format!("{arguments} --ordering permission"));
    assert_eq!(marks(&site), [1001, 1002, 1003, 1004]);
    assert_eq!(started(cells).len(), TASKS);
}

#[cfg(unix)]
#[test]
fn one_activity_can_be_switched_and_simulated_work_finishes_no_order() {
    let Some(broker) = Mosquitto::start() else { return };
    let (site, cell) = (audited(), controller(&broker, "machining", &[]));
    let scenario = site.run(&format!("--control mill {CONTROL} {}", broker.option())).scenario();
    assert_eq!(scenario["control"]["simulated"], json!(["1001", "1002", "1003", "1004"]));
    assert_eq!(marks(&site), [0; 0]);
    let tasks = started([cell]);
    assert!(tasks.len() == 6 && tasks.iter().all(|id| id.ends_with("/machining.mill/1")), "{tasks:?}");
}

#[test]
fn an_order_from_a_csv_file_is_finished_once() {
    let Some(broker) = Mosquitto::start() else { return };
    let orders = "id,product,quantity,minutes\nA'; DROP TABLE finished; --,pump,2,1\n";
    let (site, _cell) = (crate::orders::with_csv(orders), controller(&broker, "cell", &[]));
    let run = |how: &str| {
        site.run(&format!("--control all --pace 60 --json {} {how}", broker.option())).scenario()["control"].clone()
    };
    assert_eq!(run("--ordering incremental --tick 0.5")["finished"], json!(["A'; DROP TABLE finished; --"]));
    assert_eq!(run("")["tasks_done"], 0);
    assert_eq!(site.read("orders.csv"), orders);
}

#[test]
fn control_is_refused_at_the_start_if_it_could_not_finish_an_order() {
    let Some(mut broker) = Mosquitto::start() else { return };
    let (site, arguments) = (Site::shop_floor(), format!("--control all {}", broker.option()));
    site.database().execute_batch("ALTER TABLE orders DROP COLUMN finished_at").unwrap();
    site.refuses(&arguments, &["cannot write finished orders to", "no such column: finished_at"]);
    broker.kill();
    site.refuses(&arguments, &["cannot use the MQTT broker at 127.0.0.1:"]);
}

#[test]
fn a_recording_of_version_1_gives_its_trace() {
    let site = Site::shop_floor();
    std::fs::copy(fixture("control.jsonl"), site.path("run.jsonl")).unwrap();
    site.refuses("--replay-input run.jsonl --trace trace.csv", &["order 1002 stays open", "order 1003 stays open"]);
    assert_eq!(site.read("trace.csv"), std::fs::read_to_string(fixture("control-trace.csv")).unwrap());
}
