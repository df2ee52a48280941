//! An emulated cell controller. It takes as long over each task as the model expects.
//!
//! All that a real one must do is here: answer every copy of a task with how that task stands, and do each id once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use clap::Parser;
use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde::Deserialize;
use serde_json::json;

/// An emulated cell controller, which listens on tutti/NAME/tasks.
#[derive(Parser)]
struct Options {
    name: String,
    /// The MQTT broker's host
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// Its port
    #[arg(long, default_value_t = 1883)]
    port: u16,
    /// Refuse each task whose id holds this text
    #[arg(long, value_name = "TEXT")]
    refuse: Option<String>,
    /// Say nothing to each task whose id holds this text
    #[arg(long, value_name = "TEXT")]
    ignore: Option<String>,
}

#[derive(Deserialize)]
struct Task {
    id: String,
    seconds: f64,
}

#[derive(Clone)]
struct Cell {
    client: Client,
    replies: String,
    /// A real controller keeps this where a power cut does not lose it.
    statuses: Arc<Mutex<HashMap<String, &'static str>>>,
}

impl Cell {
    /// A reply that is lost does no harm, as the task will come again.
    fn reply(&self, reply: serde_json::Value) {
        let _ = self.client.try_publish(&self.replies, QoS::AtLeastOnce, false, reply.to_string());
    }

    fn take(&self, Task { id, seconds }: Task) {
        let mut statuses = self.statuses.lock().expect("no holder panics");
        if !statuses.contains_key(&id) {
            println!("starts {id}");
            let (cell, id) = (self.clone(), id.clone());
            std::thread::spawn(move || {
                std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or_default());
                cell.statuses.lock().expect("no holder panics").insert(id.clone(), "done");
                cell.reply(json!({ "id": id, "status": "done" }));
            });
        }
        self.reply(json!({ "id": id, "status": statuses.entry(id.clone()).or_insert("working") }));
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Options { name, host, port, refuse, ignore } = Options::parse();
    let (client, mut connection) = Client::new(MqttOptions::new(&name, host, port), 256);
    connection.eventloop.network_options.set_tcp_nodelay(true);
    let cell = Cell { client, replies: format!("tutti/{name}/replies"), statuses: Arc::default() };
    let mut is_lost = false;
    for event in connection.iter() {
        match event {
            Ok(Event::Incoming(Packet::ConnAck(_))) => {
                cell.client.try_subscribe(format!("tutti/{name}/tasks"), QoS::AtLeastOnce)?
            }
            Ok(Event::Incoming(Packet::SubAck(_))) => {
                is_lost = false;
                eprintln!("{name} is ready");
            }
            Ok(Event::Incoming(Packet::Publish(message))) => match serde_json::from_slice::<Task>(&message.payload) {
                Ok(task) if ignore.as_ref().is_some_and(|text| task.id.contains(text)) => {}
                Ok(task) if refuse.as_ref().is_some_and(|text| task.id.contains(text)) => {
                    cell.reply(json!({ "id": task.id, "status": "refused", "reason": "the tool is broken" }));
                }
                Ok(task) => cell.take(task),
                Err(why) => eprintln!("this is not a task: {why}"),
            },
            Ok(_) => {}
            Err(why) => {
                if !std::mem::replace(&mut is_lost, true) {
                    eprintln!("{name} has no broker, and keeps trying: {why}");
                }
                std::thread::sleep(Duration::from_millis(200));
            }
        }
    }
    Ok(())
}
