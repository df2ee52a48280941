//! Wrong files are refused with the place and the cause.

use crate::{Files, assert_fails, sequential};

const FEDERATION: &str = "name = 'shop'
until = 10
[federates.body]
model = 'body.toml'
[federates.paint]
model = 'paint.toml'
[[links]]
from = 'body.out'
to = 'paint.waiting'
[resources]
fitters = 1
[variables]
pace = 2
";

const BODY: &str = "exits = ['out']
[sources.car]
to = 'raw'
every = 2
[queues.raw]
[activities.weld]
from = ['raw']
to = 'out'
duration = 1
resource = 'fitters'
";

const PAINT: &str = "sinks = ['done']
[queues.waiting]
capacity = 1
[activities.spray]
from = ['waiting']
to = 'done'
duration = { variable = 'pace' }
";

/// The files, with the first `old` of each changed.
fn changed(old: &str, new: &str) -> Files {
    let [federation, body, paint] = [FEDERATION, BODY, PAINT].map(|text| text.replacen(old, new, 1));
    Files::new(&federation, &[("body", body), ("paint", paint)])
}

#[test]
fn each_mistake_has_its_file_line_and_cause() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("until", "untill", &["federation.toml:2:1", "no key `untill`", "did you mean `until`?"]),
        ("until = 10", "", &["federation.toml", "needs `until`"]),
        ("until = 10", "until = -1", &["federation.toml:2:9", "0 or more, not -1"]),
        ("until = 10", "until = nan", &["federation.toml:2:9", "finite"]),
        ("until = 10", "until = 10\nversion = 2", &["federation.toml:3", "up to version 1"]),
        ("until = 10", "until = ", &["federation.toml:2", "not valid TOML"]),
        ("'paint.toml'", "'pain.toml'", &["federation.toml:6", "cannot read", "pain.toml", "mean `paint.toml`?"]),
        ("'paint.toml'", r#""models\booth.toml""#, &["federation.toml:6", "write a path with `/`"]),
        ("'paint.toml'", r#""models\paint.toml""#, &["federation.toml:6", "write a path with `/`"]),
        ("'paint.toml'", r#""C:\Users\paint.toml""#, &["federation.toml:6", "write a path with `/`"]),
        (PAINT, "# To do.", &["federation.toml:6", "paint.toml is empty"]),
        ("'shop'", "''", &["federation.toml:1", "not empty text"]),
        ("[resources]", "rename = { a = 'c', b = 'c' }\n[resources]", &[":10", "cannot both be renamed to `c`"]),
        ("model = 'paint.toml'", "", &["federation.toml:5", "needs exactly one of model"]),
        ("[[links]]\nfrom = 'body.out'\nto = 'paint.waiting'", "", &["body.toml:1", "`out` of `body` is not wired"]),
        ("'paint.waiting'", "'paint.wating'", &["federation.toml:9", "no queue `wating`", "did you mean `waiting`?"]),
        ("'body.out'", "'bdy.out'", &["federation.toml:8", "no federate `bdy`", "did you mean `body`?"]),
        ("'body.out'", "'body'", &["federation.toml:8", "federate.exit"]),
        ("[resources]", "[[links]]\nfrom = 'body.out'\nto = 'body.raw'\n[resources]", &[":11", "has a link already"]),
        ("[resources]", "delay = -1\n[resources]", &["federation.toml:10", "delay"]),
        ("model = 'body.toml'", "standard = true", &["federation.toml:9", "cannot feed the bounded queue"]),
        ("'fitters'", "'fiters'", &["body.toml:10", "activity `weld`", "did you mean `fitters`?"]),
        ("'pace'", "'paec'", &["paint.toml:7", "activity `spray`", "did you mean `pace`?"]),
        ("'pace'", "'pace.fast'", &["paint.toml:7", "no part `fast`"]),
        ("pace = 2", "pace = 'slow'", &["paint.toml:7", "must be a number"]),
        ("duration = 1", "duration = [1, 0]", &["body.toml:9:16", "activity `weld` must be a number above 0, not 0"]),
        ("duration = 1", "duration = []", &["body.toml:9", "empty list"]),
        ("duration = 1", "duration = { exponentail = 1 }", &["body.toml:9", "did you mean `exponential`?"]),
        ("duration = 1", "duration = { uniform = [3, 1] }", &["body.toml:9", "`weld`", "[low, high]"]),
        ("duration = 1", "duration = { empirical = [1, 2], weights = [1] }", &["body.toml:9", "one for each value"]),
        ("duration = 1", "duration = 1\nsets = { pace = 'fast' }", &["body.toml:10", "holds a number, not text"]),
        ("['raw']", "['rwa']", &["body.toml:7", "`weld` takes from the unknown queue `rwa`"]),
        ("['raw']", "[]", &["body.toml:7", "at least one queue"]),
        ("to = 'done'", "to = 'dome'", &["paint.toml:6", "activity `spray`", "did you mean `done`?"]),
        ("to = 'done'", "to.chance = { done = 0 }", &["paint.toml:6", "a chance above 0"]),
        ("every = 2", "every = [0, 0]", &["body.toml:4", "source `car` is a loop that takes no time"]),
        ("[queues.raw]", "[queues.raw]\ncapacity = 3", &["body.toml:3", "must feed an unbounded queue"]),
        ("capacity = 1", "capacity = 1\ninitial = 2", &["paint.toml:4", "starts with 2, but can hold 1"]),
        ("capacity = 1", "capacity = 1.5", &["paint.toml:3", "a whole number"]),
        ("['done']", "['done', 'waiting']", &["paint.toml:2", "already the name"]),
    ];
    changed("", "").plan();
    for (old, new, expected) in cases {
        assert_fails(changed(old, new).read(&[]), expected);
    }
}

#[test]
fn one_pass_finds_the_problems_of_every_file() {
    assert_fails(changed("duration", "time").read(&[]), &["body.toml:9", "paint.toml:7"]);
}

#[test]
fn an_event_that_nothing_raises_is_a_warning() {
    let plan = changed("duration = 1", "duration = 1\nraises = 'alarm'\npauses = { alram = 1 }").plan();
    assert!(plan.warnings()[0].contains("did you mean `alarm`?"), "{:?}", plan.warnings());
}

#[test]
fn a_resource_with_no_units_is_a_warning() {
    let plan = changed("fitters = 1", "fitters = 0").plan();
    assert!(plan.warnings()[0].contains("`fitters` has no units"), "{:?}", plan.warnings());
}

#[test]
fn an_override_takes_the_place_of_a_value_and_is_checked_like_one() {
    let files = changed("", "");
    let exits = |overrides: &[&str]| sequential(&files.read(overrides).unwrap()).unwrap().events("done", "exit");
    assert_eq!(exits(&["until=5"]), "car#1@3 car#2@5");
    assert_eq!(exits(&["until=5", "variables.pace=4"]), "car#1@5");
    assert_eq!(exits(&["until=5", "links.body.out.delay=1"]), "car#1@4");
    assert_eq!(exits(&["until=5", "body.activities.weld.duration=[2, 9]"]), "car#1@4");
    assert_eq!(exits(&["until=5", "*.activities.*.duration=2.5", "paint.wait*.capacity=unbounded"]), "car#1@5");
    assert_fails(
        files.read(&["paint.wating.capacity=2"]),
        &["nothing in the files matches", "did you mean `waiting`?"],
    );
    assert_fails(files.read(&["paint.waiting.capcity=2"]), &["the command line", "did you mean `capacity`?"]);
    assert_fails(files.read(&["paint.waiting.capacity=-1"]), &["the command line", "queue `waiting`"]);
    assert_fails(files.read(&["resources.fiters=2"]), &["nothing in the files matches", "did you mean `fitters`?"]);
}

#[test]
fn a_sweep_is_split_only_at_its_own_commas() {
    let values = tutti_csp::Override::sweep("a.b=1,[2, 3],{ uniform = [1,2] },\"x,y\"").unwrap();
    assert_eq!(
        values.iter().map(|value| value.value()).collect::<Vec<_>>(),
        ["1", "[2, 3]", "{ uniform = [1,2] }", "\"x,y\""]
    );
}
