//! Random networks, which can be split over federates in any way.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Files;

/// A station's queue, and the time that it takes to get there.
type Destination = (usize, String, f64);

/// Queues with the sources that feed them and the activities that take from them, which a split keeps together.
#[derive(Default)]
struct Station {
    text: String,
    /// Each activity's table but for `to`, and where it sends. `None` is the station's sink.
    activities: Vec<(String, Vec<Option<Destination>>)>,
}

pub struct Network {
    stations: Vec<Station>,
    random: ChaCha8Rng,
    /// Whether all its times are multiples of a half, which also makes for many ties.
    pub is_on_ticks: bool,
}

impl Network {
    pub fn new(seed: u64) -> Self {
        let mut network = Self {
            stations: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            is_on_ticks: !seed.is_multiple_of(3),
        };
        let count = network.random.random_range(2..=5);
        // Without shared things or cycles a federate is loosely coupled, which is a case of its own.
        let (sharing, has_cycles) =
            (*[0.0, 0.0, 0.3].choose(&mut network.random).unwrap(), network.random.random_bool(0.6));
        let queues: Vec<Vec<String>> = (0..count)
            .map(|station| (0..network.random.random_range(1..=2)).map(|at| format!("q{station}_{at}")).collect())
            .collect();
        for station in 0..count {
            let first_target = if has_cycles { 0 } else { station + 1 };
            let made = network.station(station, &queues, first_target, sharing);
            network.stations.push(made);
        }
        network
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    fn length(&mut self) -> &'static str {
        let even = ["1", "2", "[1, 2]", "[3, 1, 0.5]", "{ empirical = [1, 2, 4], weights = [3, 2, 1] }"];
        let odd = [
            "{ exponential = 2 }",
            "{ uniform = [0.5, 3] }",
            "{ triangular = [0, 1, 3] }",
            "{ normal = [1, 1] }",
            "{ lognormal = [2, 1] }",
        ];
        let is_even = self.is_on_ticks || self.random.random_bool(0.3);
        self.pick(if is_even { &even } else { &odd })
    }

    fn station(&mut self, index: usize, queues: &[Vec<String>], first_target: usize, sharing: f64) -> Station {
        let mut station = Station::default();
        for (at, queue) in queues[index].iter().enumerate() {
            let has_source = (index, at) == (0, 0) || self.random.random_bool(0.3);
            let bounds =
                ["", "initial = 2", "capacity = 0", "capacity = 1", "capacity = 2\ninitial = 2", "capacity = 3"];
            let bound = self.pick(if has_source { &bounds[..2] } else { &bounds });
            station.text += &format!("[queues.{queue}]\n{bound}\n{}\n", self.pick(&["", "", "discipline = 'lifo'"]));
            if has_source {
                let (every, priority) = (self.length(), self.random.random_range(-1..=1));
                station.text +=
                    &format!("[sources.new_{queue}]\nto = '{queue}'\nevery = {every}\npriority = {priority}\n");
                station.text += "attributes = { size = [1, 2.5, 'large'] }\n";
            }
        }
        for at in 0..self.random.random_range(1..=3) {
            let own = &queues[index];
            let from = if self.random.random_bool(0.15) { own.clone() } else { vec![own[at % own.len()].clone()] };
            let varies = self.random.random_bool(sharing);
            let duration = if varies { "{ variable = 'pace.now' }" } else { self.length() };
            // Names do not follow the stations' order, so that ranks do not either.
            let mut text = format!(
                "[activities.{}{index}_{at}]\nfrom = {from:?}\nduration = {duration}\n",
                self.pick(&["a", "m", "z"])
            );
            let shared = [
                "resource = 'crew'",
                "raises = 'alarm'",
                "pauses = { alarm = 1.5 }",
                self.pick(&["sets = { 'pace.now' = [1, 3, 2] }", "sets = { pace = { now = 0.5 }, urgency = [1, -1] }"]),
            ];
            text.extend(
                shared.into_iter().filter(|_| self.random.random_bool(sharing)).map(|line| format!("{line}\n")),
            );
            let is_moody = self.random.random_bool(sharing);
            text += if is_moody {
                "priority = { variable = 'urgency' }"
            } else {
                self.pick(&["", "priority = 1", "priority = -1"])
            };
            if self.random.random_bool(0.15) {
                text += &format!("\nbreakdowns = {{ after = {}, repair = {} }}", self.length(), self.length());
            }
            let mut targets = Vec::new();
            for _ in 0..self.random.random_range(1..=2) {
                let to = self.random.random_range(first_target..=queues.len());
                let delay = *[0.0, 0.0, 0.0, 1.0, 2.5].choose(&mut self.random).unwrap();
                targets.push(queues.get(to).map(|names| (to, names.choose(&mut self.random).unwrap().clone(), delay)));
            }
            targets.dedup();
            station.activities.push((text, targets));
        }
        station
    }

    /// A federate for each station, of at most `federates`.
    pub fn random_split(&mut self, federates: usize) -> Vec<usize> {
        self.stations.iter().map(|_| self.random.random_range(0..federates)).collect()
    }

    /// The files, with each station in the federate that `split` gives it. Only what must be a link is one.
    pub fn files(&self, until: f64, split: &[usize]) -> Files {
        let mut models: BTreeMap<usize, (BTreeSet<String>, Vec<String>, String)> = BTreeMap::new();
        let mut links = BTreeSet::new();
        for (index, (station, &federate)) in self.stations.iter().zip(split).enumerate() {
            let (exits, sinks, text) = models.entry(federate).or_default();
            sinks.push(format!("done{index}"));
            *text += &station.text;
            for (table, targets) in &station.activities {
                let names = targets.iter().map(|target| match target {
                    None => format!("done{index}"),
                    Some((to, queue, delay)) if split[*to] == federate && *delay == 0.0 => queue.clone(),
                    Some((to, queue, delay)) => {
                        let exit = format!("to_{queue}_{}", delay * 2.0);
                        links.insert(format!(
                            "[[links]]\nfrom = 'f{federate}.{exit}'\nto = 'f{}.{queue}'\ndelay = {delay}\n",
                            split[*to]
                        ));
                        exits.insert(exit.clone());
                        exit
                    }
                });
                let chances: Vec<String> = names.map(|name| format!("{name} = 1")).collect();
                *text += &format!("{table}\nto.chance = {{ {} }}\n", chances.join(", "));
            }
        }
        let text = |(federate, (exits, sinks, text)): (usize, (BTreeSet<_>, _, _))| {
            (format!("f{federate}"), format!("exits = {:?}\nsinks = {sinks:?}\n{text}", Vec::from_iter(exits)))
        };
        let models: Vec<(String, String)> = models.into_iter().map(text).collect();
        let shared = "resources.crew = 1\nvariables = { pace = { now = 2 }, urgency = 0 }\n";
        let models: Vec<_> = models.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        Files::of(until, &(shared.to_owned() + &String::from_iter(links)), &models)
    }
}
