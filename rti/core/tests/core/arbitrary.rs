//! Any call, in any state, with any handle or bytes.

use std::collections::BTreeMap;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use tutti_core::Limits;
use tutti_proto::Form;

use crate::forms::{OVERLOADS, Overload};
use crate::names::FOM;
use crate::stage::{Stage, revive, snapshot};

const CALLS_A_RUN: usize = 1500;

const OPENING: &str = "
    a,b,c publish_object_class_attributes Vehicle {position,fuel,label}
    a,b,c subscribe_object_class_attributes Vehicle {position,fuel}
    a,b,c publish_interaction_class Ping
    a,b,c subscribe_interaction_class Ping
    a,b publish_object_class_directed_interactions Vehicle {Ping}
    b,c subscribe_object_class_directed_interactions_universally Vehicle {Ping}
    c subscribe_object_class_attributes HLAfederate {HLAfederateName,HLAfederateState,HLAGALT,HLAtimeManagerState}
    c subscribe_interaction_class HLAfederate.HLAreport
    a,b,c register_object_instance Vehicle
    region a r X=0:5
    region b s X=3:9 Y=0:5
    timed a,b 1
    a send_interaction_with_time Ping {} - 900 as m
";

struct Thrower {
    rng: ChaCha8Rng,
    /// Whether reports of services may be turned on. A refusal is then reported, and so does change something.
    allows_reports: bool,
    /// It keeps times near where the federates are.
    step: usize,
}

impl Thrower {
    fn one(&mut self, words: &str) -> String {
        words.split_whitespace().choose(&mut self.rng).unwrap().into()
    }

    /// Mostly one of the `likely`.
    fn mostly(&mut self, likely: &str, odd: &str) -> String {
        let words = if self.rng.random_ratio(1, 10) { odd } else { likely };
        self.one(words)
    }

    fn some(&mut self, mut item: impl FnMut(&mut Self) -> String) -> String {
        let count = *[0, 1, 1, 1, 2, 3].choose(&mut self.rng).unwrap();
        format!("{{{}}}", (0..count).map(|_| item(self)).collect::<Vec<_>>().join(","))
    }

    fn word(&mut self, type_name: &str) -> String {
        const BAD: &str = "# #0 #9999 #4294967295";
        match type_name {
            "String" => self.mostly("f f x Slow a", "- HLA.x Vehicle Ping X TimeStamp HLAobject5 é"),
            "bool" => self.one("true false"),
            "Bytes" => self.one("- x"),
            "LogicalTime" if self.rng.random_ratio(19, 20) => {
                (self.step / 40 + self.rng.random_range(0..6)).to_string()
            }
            "LogicalTime" => self.one("NaN -1 -0.0 inf 0 0.5"),
            "LogicalTimeInterval" => self.mostly("0 1 2", "NaN -1 inf 1e-320 1.7e308"),
            "Tag" => format!("{}/{}", self.word("LogicalTime"), self.mostly("0 1 2", "end 4294967294")),
            "RangeBounds" => self.mostly("0:1 0:5 4:9 7:8", "5:5 9:2 0:4294967295"),
            "ResignAction" | "OrderType" | "ServiceGroup" => self.one(match type_name {
                "ResignAction" => "NoAction DeleteObjects CancelThenDeleteThenDivest UnconditionallyDivestAttributes",
                "OrderType" => "Receive Timestamp",
                _ => "Time Support",
            }),
            "FomModule" => self.one("extra base clash url broken"),
            "Credentials" | "RtiConfiguration" => self.one("- evolved"),
            "ObjectClassHandle" => {
                self.mostly("Vehicle Vehicle Vehicle Truck", &format!("{BAD} HLAfederate HLAobjectRoot"))
            }
            "InteractionClassHandle" => {
                self.mostly("Ping Ping Echo Note", &format!("{BAD} HLAreportServiceInvocation"))
            }
            "AttributeHandle" => {
                self.mostly("position position fuel label HLAprivilegeToDeleteObject", &format!("{BAD} cargo HLAGALT"))
            }
            "ParameterHandle" => self.mostly("n", &format!("{BAD} delay text")),
            "DimensionHandle" => self.mostly("X X Y Band", BAD),
            "TransportationTypeHandle" => self.mostly("HLAreliable HLAbestEffort Carrier", BAD),
            "FederateHandle" => self.mostly("#1 #2 #3 #4", BAD),
            "RegionHandle" => self.mostly("#1 #1 #2 #2 #3 #4", BAD),
            "ObjectInstanceHandle" => self.mostly("#5 #5 #6 #6 #7 #8 #9 #10 #11", &format!("{BAD} #1 #2")),
            "MessageRetractionHandle" => self.mostly("m", BAD),
            "Vec<AttributeSetRegionSetPair>" => {
                format!("{}:{}", self.word("AttributeHandleSet"), self.word("RegionHandleSet"))
            }
            _ => match type_name.strip_suffix("ValueMap") {
                Some(key) => self.some(|it| format!("{}=v", it.word(key))),
                None => {
                    let item = type_name.trim_start_matches("Vec<").trim_end_matches('>').trim_end_matches("Set");
                    assert_ne!(item, type_name, "no words for this type");
                    self.some(|it| it.word(item))
                }
            },
        }
    }

    /// A command to the MOM, mostly with values of the right kinds.
    fn command(&mut self, who: &str) -> Vec<String> {
        let is_allowed = |name: &str| self.allows_reports || !name.contains("HLAsetS") && !name.contains("HLAsetE");
        let commands =
            FOM.interaction_classes.iter().filter(|(name, _)| name.matches('.').count() == 4 && is_allowed(name));
        let (class, _) = commands.filter(|(name, _)| !name.contains("HLAreport")).choose(&mut self.rng).unwrap();
        let values = FOM.parameters.iter().filter(|parameter| parameter.class == *class).map(|parameter| {
            let likely = match &*parameter.name {
                "HLAfederate" => "of:#1 of:#2 of:#3 of:#4",
                "HLAobjectInstance" => "of:#5 of:#6 of:#2",
                "HLAobjectClass" => "of:Vehicle",
                "HLAinteractionClass" => "of:Ping",
                "HLAattribute" => "of:position of:HLAprivilegeToDeleteObject",
                "HLAattributeList" => "list:position+fuel",
                "HLAtimeStamp" | "HLAlookahead" => "time:1 time:30",
                _ => "int:0 int:1",
            };
            format!("{}={}", parameter.name, self.mostly(likely, "- x int:-1 int:2147483647 text:x of:#9999"))
        });
        let values = values.collect::<Vec<_>>().join(",");
        vec![format!("{who} publish_interaction_class {class}"), format!("{who} send_interaction {class} {{{values}}}")]
    }

    fn lines(&mut self) -> Vec<String> {
        self.step += 1;
        let who = self.mostly("a b c", "a b c stdd");
        let line = match self.rng.random_range(0..200) {
            0..6 => format!("join {who}"),
            6..8 => "wait 1".into(),
            8..20 => return self.command(&who),
            // These end a save or a restore, which would otherwise refuse most of a run.
            20..34 => {
                let steps = ["federate_save_begun", "federate_save_complete", "federate_restore_complete"];
                return steps
                    .iter()
                    .flat_map(|step| ["a", "b", "c", "stdd"].map(|who| format!("{who} {step}")))
                    .collect();
            }
            34 if self.rng.random_ratio(1, 4) => format!("lose {who}"),
            _ => {
                let overload = self.overload();
                let words: Vec<String> = overload.types.iter().map(|name| self.word(&name.replace(' ', ""))).collect();
                let binding = if overload.name.ends_with("with_time") { " as m" } else { "" };
                format!("{who} {} {}{binding}", overload.name, words.join(" "))
            }
        };
        vec![line]
    }

    fn overload(&mut self) -> &'static Overload {
        let weight = |overload: &Overload| match overload.name {
            name if name.starts_with("set_") && name.contains("reporting") => u32::from(self.allows_reports) * 4,
            name if ["get_", "create_fed", "resign", "unpub", "unsub", "request_fed", "connect"]
                .iter()
                .any(|it| name.starts_with(it)) =>
            {
                1
            }
            _ => 4,
        };
        OVERLOADS.choose_weighted(&mut self.rng, weight).unwrap()
    }
}

/// The exceptions that each call may raise.
fn allowed_exceptions() -> Option<BTreeMap<String, Vec<String>>> {
    let wire = std::fs::read(tutti_testkit::shared("fedpro/wire.json")?).unwrap();
    let wire: serde_json::Value = serde_json::from_slice(&wire).unwrap();
    let entry = |call: &serde_json::Value| {
        serde_json::from_value(serde_json::json!([call["name"], call["exceptions"]])).unwrap()
    };
    Some(wire["calls"].as_array().unwrap().iter().map(entry).collect())
}

/// A twin is spared every call that is refused, and is now and then revived from a snapshot. It must never differ.
#[test]
fn any_call_earns_an_allowed_exception_and_a_refusal_changes_nothing() {
    let allowed = allowed_exceptions();
    for seed in crate::simulation::seeds(6) {
        let mut thrower = Thrower { rng: ChaCha8Rng::seed_from_u64(seed), allows_reports: seed % 3 == 2, step: 0 };
        let options =
            ["", "integer", "delay_subscription_evaluation=true auto_provide=true", "non_regulated_grant=false"];
        let advisories =
            "attribute_scope_advisory=true attribute_relevance_advisory=true object_class_relevance_advisory=true";
        let [mut stage, mut twin] = [(); 2].map(|()| {
            let mut stage = Stage::new(Limits::default());
            stage.prepare(&format!(
                "federation a,b,c {} {advisories}\n{OPENING}",
                options[seed as usize % options.len()]
            ));
            stage.session("stdd");
            stage
        });
        for count in 1..=CALLS_A_RUN {
            for line in thrower.lines() {
                let place = format!("seed {seed}, call {count}: {line}");
                let output =
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| stage.play(&line))).expect(&place);
                stage.rti.waits();
                // Offering a stored save is an input of its own, even if the request is then refused.
                (stage.disk, twin.disk) = Default::default();
                let (who, call) = line.split_once(' ').unwrap();
                let refusal =
                    output.first().and_then(|said| said.strip_prefix(who)?.strip_prefix(" ! ")?.split(':').next());
                if let Some((refusal, allowed)) = refusal.zip(allowed.as_ref()) {
                    let number = OVERLOADS.iter().find(|it| call.split(' ').next() == Some(it.name)).unwrap().number;
                    let listed = allowed.get(&Form::of_call(number).unwrap().wire_name());
                    assert!(listed.is_none_or(|listed| listed.iter().any(|it| it == refusal)), "{place}: {output:?}");
                }
                if refusal.is_none() || thrower.allows_reports {
                    assert_eq!(twin.play(&line), output, "{place}");
                } else {
                    assert_eq!(output.len(), 1, "{place}: {output:?}");
                    twin.session(who);
                }
            }
            if count % 150 == 0 {
                assert!(snapshot(&stage.rti) == snapshot(&twin.rti), "seed {seed}: the states differ by call {count}");
                twin.rti = revive(&twin.rti);
            }
        }
    }
}
