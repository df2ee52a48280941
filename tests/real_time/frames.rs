//! Frame-stepped models.

use std::collections::BTreeMap;
use std::sync::Mutex;

use tutti_csp::frames::{Draft, Failure, Frame, Hole, LiveInput, Node, Object, Title, Wish};
use tutti_csp::{Error, Result};
use tutti_server::Server;
use tutti_testkit::{example, next_random};

use crate::{RTI, Site, fixture};

/// Runs `play` on each of `count` nodes, which it is given with their numbers.
fn on_nodes<'a, T: Send>(count: usize, play: impl Fn(usize, &mut Node<'a>) -> T + Sync) -> Vec<T> {
    let server = Server::local().unwrap();
    let run = &|me: usize| {
        let builder = Node::builder("test", format!("n{me}")).nodes((0..count).map(|node| format!("n{node}")));
        play(me, &mut builder.join(server.grpc_address()).unwrap())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..count).map(|me| scope.spawn(move || run(me))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

type Step = Box<dyn FnMut(&mut Frame) -> Result<(), Failure>>;

/// Publishes the frame's number under `count/NAME`, with the delay that `delay` gives, if it gives one.
fn counter(delay: fn(u64) -> Option<u64>) -> impl FnOnce(&mut Frame) -> Result<Step, Failure> {
    move |frame| {
        let name = frame.object().to_owned();
        let title = frame.own("count", name)?;
        Ok(Box::new(move |frame| match delay(frame.number()) {
            Some(delay) => Ok(frame.publish(title, Draft::json(&frame.number())?.delayed(delay))?),
            None => Ok(()),
        }))
    }
}

/// What a wish that is made in frame `from`, or in setting up, gets in ten frames: each as `FRAME:VALUES`.
fn received(wish: Wish, from: Option<u64>, delay: fn(u64) -> Option<u64>) -> String {
    let run = |nodes: usize| {
        let log = Mutex::new(Vec::new());
        on_nodes(nodes, |me, node| {
            if me == 0 {
                node.add("counter", 1, counter(delay)).unwrap();
            }
            if me == nodes - 1 {
                let (wish, log) = (wish.clone(), &log);
                let reader = move |frame: &mut Frame| {
                    let mut hole = from.is_none().then(|| frame.wish(wish.clone())).transpose()?;
                    Ok(move |frame: &mut Frame| {
                        if from == Some(frame.number()) {
                            hole = Some(frame.wish(wish.clone())?);
                        }
                        let issues = hole.map_or(Ok(Vec::new()), |hole| frame.take(hole))?;
                        let values: Vec<_> =
                            issues.iter().map(|issue| String::from_utf8_lossy(issue.bytes())).collect();
                        log.lock()
                            .unwrap()
                            .extend((!values.is_empty()).then(|| format!("{}:{}", frame.number(), values.join(","))));
                        Ok(())
                    })
                };
                node.add("reader", 1, reader).unwrap();
            }
            node.run(10).unwrap();
        });
        log.into_inner().unwrap().join(" ")
    };
    let alone = run(1);
    assert_eq!(alone, run(2));
    alone
}

#[test]
fn a_pigeon_hole_keeps_the_latest_issue_or_all_at_its_own_period() {
    let (all, always) = (|| Wish::category("count"), |_| Some(0));
    assert_eq!(received(all(), None, always), "1:0 2:1 3:2 4:3 5:4 6:5 7:6 8:7 9:8");
    assert_eq!(received(all().every(4), None, always), "4:3 8:7");
    assert_eq!(received(all().every(4).keep_all(), None, always), "4:0,1,2,3 8:4,5,6,7");
    assert_eq!(received(Wish::title("count", "counter").every(5), None, always), "5:4");
    assert_eq!(received(Wish::title("count", "other"), None, always), "");
}

#[test]
fn publisher_and_subscriber_can_delay_an_issue() {
    let overtaken = |frame| [Some(5), Some(1), Some(0)].get(frame as usize).copied().flatten();
    assert_eq!(received(Wish::category("count").keep_all(), None, overtaken), "3:1,2 6:0");
    assert_eq!(received(Wish::category("count"), None, overtaken), "3:2 6:0");
    assert_eq!(received(Wish::category("count").keep_all().delayed(2), None, overtaken), "5:1,2 8:0");
}

#[test]
fn a_late_wish_gets_the_current_issue_or_all_from_then_on() {
    assert_eq!(received(Wish::category("count"), Some(5), |frame| (frame < 3).then_some(0)), "7:2");
    assert_eq!(received(Wish::category("count").keep_all(), Some(5), |_| Some(0)), "7:6 8:7 9:8");
}

#[test]
fn an_issue_crosses_to_a_node_once_and_only_if_it_is_wished_for_there() {
    let crossings = |wishes: &[Wish]| {
        let sent = on_nodes(3, |me, node| {
            if me == 0 {
                node.add("counter", 1, counter(|_| Some(0))).unwrap();
            }
            let everything = [Wish::category("count").keep_all()];
            for (index, wish) in [&everything[..], wishes, &[]][me].iter().enumerate() {
                let idle = |frame: &mut Frame| Ok(frame.wish(wish.clone()).map(|_| |_: &mut Frame| Ok(()))?);
                node.add(&format!("reader {me} {index}"), 1, idle).unwrap();
            }
            node.run(20).unwrap();
            node.traffic().issues
        });
        sent.into_iter().sum::<u64>()
    };
    let all = || Wish::category("count");
    assert_eq!(crossings(&[]), 0);
    assert_eq!(crossings(&[all(), all().keep_all(), all().every(5), all().delayed(3)]), 20);
    assert_eq!(crossings(&[all().every(5), all().every(10)]), 4);
}

/// Does a bit of everything, by its own random stream and by what it has received.
struct Busybody<'a> {
    state: u64,
    titles: Vec<(Title, bool)>,
    holes: Vec<Hole>,
    logs: &'a Mutex<BTreeMap<String, Vec<String>>>,
}

impl Busybody<'_> {
    fn below(&mut self, bound: u64) -> u64 {
        next_random(&mut self.state) % bound
    }

    fn declare(&mut self, frame: &mut Frame) -> Result<()> {
        let (category, name) = (format!("c{}", self.below(3)), format!("{} {}", frame.object(), self.titles.len()));
        let is_differentiated = self.below(3) == 0;
        let title =
            if is_differentiated { frame.own_differentiated(category, name) } else { frame.own(category, name) };
        self.titles.push((title?, is_differentiated));
        let category = format!("c{}", self.below(3));
        let wish = if self.below(4) == 0 {
            Wish::title(category, format!("o{} 0", self.below(8)))
        } else {
            Wish::category(category)
        };
        let wish = wish.every(1 + self.below(4)).delayed(self.below(5).saturating_sub(2));
        let wish = if self.below(2) == 0 { wish.keep_all() } else { wish };
        self.holes.push(frame.wish(wish)?);
        Ok(())
    }
}

impl Object for Busybody<'_> {
    fn step(&mut self, frame: &mut Frame) -> Result<(), Failure> {
        let mut lines = Vec::new();
        for hole in self.holes.clone() {
            for issue in if self.below(2) == 0 { frame.take(hole)? } else { frame.issues(hole)?.to_vec() } {
                lines.push(format!("{} {} {} {}", frame.number(), issue.title(), issue.frame(), issue.json::<u64>()?));
                if self.below(20) == 0 {
                    frame.postpone(hole, issue, self.below(4))?;
                }
            }
        }
        self.logs.lock().unwrap().entry(frame.object().to_owned()).or_default().extend(lines);
        if self.below(12) == 0 {
            self.declare(frame)?;
        }
        for (title, is_differentiated) in self.titles.clone() {
            let audience = if is_differentiated {
                frame.subscribers(title)?.into_iter().map(Some).collect()
            } else {
                vec![None; 2]
            };
            for subscriber in audience {
                let draft = Draft::json(&self.below(1000))?.delayed(self.below(9).saturating_sub(5));
                if self.below(3) == 0 {
                    frame.publish(title, subscriber.into_iter().fold(draft, Draft::to))?;
                }
            }
        }
        Ok(())
    }
}

#[test]
fn the_placement_of_random_objects_never_changes_what_they_receive() {
    for seed in 1..=6_u64 {
        let run = |nodes: usize| {
            let logs = Mutex::new(BTreeMap::new());
            on_nodes(nodes, |me, node| {
                let mut placing = seed + 1000;
                for object in 0..8 {
                    // The last two come during the run.
                    node.run(if object < 6 { 0 } else { 7 }).unwrap();
                    if next_random(&mut placing) as usize % nodes == me {
                        let mut body =
                            Busybody { state: seed * 100 + object, titles: vec![], holes: vec![], logs: &logs };
                        node.add(&format!("o{object}"), 1 + object % 3, |frame| {
                            Ok(body.declare(frame).map(|()| body)?)
                        })
                        .unwrap();
                    }
                }
                node.run(30).unwrap();
            });
            logs.into_inner().unwrap()
        };
        let alone = run(1);
        assert!(alone.values().map(Vec::len).sum::<usize>() > 300, "seed {seed} exchanges too little");
        assert!(alone == run(2) && alone == run(4), "seed {seed}");
    }
}

#[test]
fn a_differentiated_title_gives_each_subscriber_its_own_issue() {
    let heard = Mutex::new(BTreeMap::new());
    on_nodes(2, |me, node| {
        let service = |frame: &mut Frame| {
            let title = frame.own_differentiated("service", "greeting")?;
            Ok(move |frame: &mut Frame| {
                for name in frame.subscribers(title)? {
                    frame.publish(title, Draft::json(&format!("hello {name}"))?.to(name))?;
                }
                Ok(())
            })
        };
        (me == 0).then(|| node.add("service", 1, service).unwrap());
        for name in [["a"].as_slice(), &["b", "c"]][me] {
            let client = |frame: &mut Frame| {
                let (hole, heard) = (frame.wish(Wish::category("service").keep_all())?, &heard);
                Ok(move |frame: &mut Frame| {
                    let texts = frame.take(hole)?.iter().map(|issue| issue.json()).collect::<Result<Vec<String>>>()?;
                    heard.lock().unwrap().insert(*name, texts);
                    Ok(())
                })
            };
            node.add(name, 1, client).unwrap();
        }
        node.run(2).unwrap();
    });
    assert_eq!(heard.into_inner().unwrap(), ["a", "b", "c"].map(|name| (name, vec![format!("hello {name}")])).into());
}

fn messages(errors: Vec<Result<()>>) -> Vec<String> {
    errors.into_iter().map(|result| result.unwrap_err().to_string()).collect()
}

#[test]
fn a_failure_names_its_object_and_stops_the_other_nodes() {
    let faulty = |frame: &mut Frame| if frame.number() == 3 { Err("no fuel".into()) } else { Ok(()) };
    let errors = on_nodes(2, |me, node| {
        (me == 0).then(|| node.add("engine", 1, |_| Ok(faulty)).unwrap());
        node.run(10).inspect_err(|_| assert!(matches!(node.run(1), Err(Error::Stopped(_)))))
    });
    assert_eq!(messages(errors), ["`engine` failed in frame 3: no fuel", "the node `n0` left in frame 3"]);
}

#[test]
fn names_that_clash_are_refused_on_every_node() {
    let errors = on_nodes(2, |_, node| node.add("twin", 1, counter(|_| None)).and_then(|()| node.run(1)));
    assert_eq!(messages(errors), ["two objects are called `twin`, on the nodes `n0` and `n1`"; 2]);
    let owner = |frame: &mut Frame| Ok(frame.own("news", "daily").map(|_| |_: &mut Frame| Ok(()))?);
    let errors = on_nodes(2, |me, node| node.add(["a", "b"][me], 1, owner).and_then(|()| node.run(1)));
    assert_eq!(messages(errors), ["the title `news/daily` is owned twice, by `a` and by `b`"; 2]);
}

#[test]
fn nodes_with_different_frame_rates_refuse_each_other() {
    let server = Server::local().unwrap();
    let join = |name, rate| {
        Node::builder("test", name).nodes(["a", "b"]).frame_rate(rate).join(server.grpc_address()).map(drop)
    };
    let errors = std::thread::scope(|scope| {
        let slow = scope.spawn(|| join("a", 50.0));
        vec![join("b", 100.0), slow.join().unwrap()]
    });
    assert!(messages(errors).iter().all(|message| message.ends_with("has other settings")));
}

/// Runs five frames with a live input that is sent a value before frames 1 and 3, and gives what a reader got.
fn steered(file: &std::path::Path, is_live: bool) -> Vec<(u64, String)> {
    let (server, mut got, mut sender) = (Server::local().unwrap(), Vec::new(), None);
    let mut node = Node::builder("test", "only").pace(is_live.then_some(1.0)).join(server.grpc_address()).unwrap();
    let pilot = |frame: &mut Frame| {
        let title = frame.own("stick", "pilot")?;
        if !is_live {
            return Ok(LiveInput::replay(frame, title, file)?);
        }
        let (input, way_in) = LiveInput::record(frame, title, file)?;
        sender = Some(way_in);
        Ok(input)
    };
    node.add("pilot", 1, pilot).unwrap();
    let added = node.add("reader", 1, |frame| {
        let (hole, got) = (frame.wish(Wish::category("stick").keep_all())?, &mut got);
        Ok(move |frame: &mut Frame| {
            got.extend(frame.take(hole)?.iter().map(|issue| (frame.number(), issue.json().unwrap())));
            Ok(())
        })
    });
    added.unwrap();
    for (frames, value) in [(1, "left"), (2, "right"), (2, "too late")] {
        node.run(frames).unwrap();
        sender.iter().for_each(|sender| sender.send(value).unwrap());
    }
    assert_eq!(node.punctuality().map(|it| it.steps), is_live.then_some(5));
    node.finish().unwrap();
    got
}

#[test]
fn live_input_enters_in_the_next_frame_and_replays_there() {
    let (site, expected) = (Site::new(&[]), [(2, "left".to_owned()), (4, "right".to_owned())]);
    assert_eq!(steered(&site.path("input.jsonl"), true), expected);
    assert_eq!(steered(&site.path("input.jsonl"), false), expected);
    assert_eq!(steered(&fixture("frames.jsonl"), false), expected);
}

#[test]
fn a_slow_frame_is_an_overrun_and_no_frame_is_skipped() {
    let (server, mut stepped) = (Server::local().unwrap(), Vec::new());
    // No frame fits in a nanosecond.
    let mut node = Node::builder("test", "only").pace(1e7).join(server.grpc_address()).unwrap();
    let step = |frame: &mut Frame| {
        stepped.push(frame.number());
        Ok(())
    };
    node.add("slow", 1, |_| Ok(step)).unwrap();
    node.run(20).unwrap();
    assert!(node.punctuality().unwrap().overruns >= 19);
    node.finish().unwrap();
    assert_eq!(stepped, Vec::from_iter(0..20));
}

#[test]
fn the_air_picture_has_the_same_log_on_1_2_and_5_nodes() {
    let logs = ["1", "2", "5"].map(|nodes| {
        let site = Site::new(&[]);
        let output = example(RTI, "air-picture")
            .args(["--seconds", "12", "--nodes", nodes])
            .current_dir(&site.0)
            .output()
            .unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(site.read("tracks.svg").matches("<polyline").count(), 3);
        site.read("log.csv")
    });
    assert!(logs[0] == logs[1] && logs[0] == logs[2]);
    let seen = |by: &str| logs[0].matches(by).count();
    assert!(seen("west radar,airliner") > 0 && seen("east radar,trainer") > 0, "{}", logs[0]);
    assert_eq!(seen("east radar,airliner"), 0, "the mountain is in the way");
}
