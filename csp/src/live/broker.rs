//! A connection to an MQTT broker, which comes back by itself when it is lost.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use rumqttc::{Client, Connection, Event, MqttOptions, Packet, QoS, SubscribeFilter, SubscribeReasonCode};

use super::{INPUTS_MAX, warn};
use crate::error::model_error;
use crate::{Plan, Result};

const PORT: u16 = 1883;
const KEEP_ALIVE: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_millis(200);
const FIRST_CONNECTION_MAX: Duration = Duration::from_secs(30);
const PACKET_BYTES_MAX: usize = 1 << 20;
const USERNAME: &str = "TUTTI_MQTT_USERNAME";
const PASSWORD: &str = "TUTTI_MQTT_PASSWORD";

pub(crate) enum News {
    /// The connection is back, with its subscriptions. What was sent in between may be lost.
    Connected,
    Message {
        topic: String,
        payload: Bytes,
    },
}

pub(crate) struct Broker {
    pub address: String,
    client: Client,
    /// An error is the reason why there is no connection.
    heard: Receiver<Result<News, String>>,
    pub is_connected: bool,
}

impl Broker {
    /// Connects to the plan's broker, and waits until it has subscribed.
    pub fn connect(plan: &Plan, topics: Vec<String>) -> Result<Self> {
        let Some(address) = plan.live.broker.clone() else {
            return Err(model_error!(
                "this run needs an MQTT broker: put `broker = \"HOST:PORT\"` in the federation file"
            ));
        };
        let (host, port) = match address.rsplit_once(':').filter(|_| !address.ends_with(']')) {
            None => (address.as_str(), PORT),
            Some((host, port)) => {
                let port = port.parse().ok().filter(|_| !host.contains('/'));
                (host, port.ok_or_else(|| model_error!("the broker `{address}` is not HOST or HOST:PORT"))?)
            }
        };
        // A broker lets only one client have a name.
        let unique = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
        let mut options = MqttOptions::new(format!("tutti{:x}x{unique:x}", std::process::id()), host, port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(PACKET_BYTES_MAX, PACKET_BYTES_MAX);
        if let Ok(username) = std::env::var(USERNAME) {
            options.set_credentials(username, std::env::var(PASSWORD).unwrap_or_default());
        }
        let (client, mut connection) = Client::new(options, INPUTS_MAX);
        connection.eventloop.network_options.set_tcp_nodelay(true);
        let ((sender, heard), subscriber) = (channel(), client.clone());
        std::thread::spawn(move || listen(connection, &subscriber, &topics, &sender));
        match heard.recv_timeout(FIRST_CONNECTION_MAX).unwrap_or_else(|_| Err("it does not answer".to_owned())) {
            Ok(_) => Ok(Self { address, client, heard, is_connected: true }),
            Err(why) => Err(model_error!("cannot use the MQTT broker at {address}: {why}")),
        }
    }

    /// What has happened since the last call.
    pub fn news(&mut self) -> Vec<News> {
        let mut news = Vec::new();
        for heard in self.heard.try_iter().take(INPUTS_MAX) {
            match (&heard, self.is_connected) {
                (Err(why), true) => warn(&format!("the MQTT broker at {} is lost: {why}; trying again", self.address)),
                (Ok(_), false) => eprintln!("the MQTT broker at {} is back", self.address),
                _ => {}
            }
            self.is_connected = heard.is_ok();
            news.extend(heard.ok());
        }
        news
    }

    /// Never waits. A message can be lost with the connection, so the caller repeats it until it is answered.
    pub fn publish(&self, topic: &str, payload: &[u8]) {
        let _ = self.client.try_publish(topic, QoS::AtLeastOnce, false, payload);
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        let _ = self.client.try_disconnect();
    }
}

/// Drives the connection until nobody listens.
fn listen(mut connection: Connection, client: &Client, topics: &[String], sender: &Sender<Result<News, String>>) {
    for event in connection.iter() {
        let heard = match event {
            Ok(Event::Incoming(Packet::ConnAck(_))) => {
                let filters = topics.iter().map(|topic| SubscribeFilter::new(topic.clone(), QoS::AtLeastOnce));
                let Err(why) = client.try_subscribe_many(filters) else { continue };
                Err(why.to_string())
            }
            Ok(Event::Incoming(Packet::SubAck(answer))) => {
                match answer.return_codes.iter().zip(topics).find(|(code, _)| **code == SubscribeReasonCode::Failure) {
                    Some((_, topic)) => Err(format!("it refuses a subscription to `{topic}`")),
                    None => Ok(News::Connected),
                }
            }
            // A retained message is from before this connection, and may be of another run.
            Ok(Event::Incoming(Packet::Publish(message))) if !message.retain => {
                Ok(News::Message { topic: message.topic, payload: message.payload })
            }
            Ok(_) => continue,
            Err(why) => Err(why.to_string()),
        };
        let is_lost = heard.is_err();
        if sender.send(heard).is_err() {
            return;
        }
        if is_lost {
            std::thread::sleep(RETRY_AFTER);
        }
    }
}
