//! Small models whose results can be worked out by hand.

use tutti_csp::{Ordering, Scenario, Summary};

use crate::{Files, Run, assert_fails, engine, federated, ordered, sequential};

/// Runs in one thread and over the RTI, which must agree.
fn run(files: &Files) -> Run {
    let (alone, together) = (sequential(&files.plan()).unwrap(), federated(&files.plan(), engine).unwrap());
    assert_eq!(alone.trace, together.trace);
    together
}

fn maker(name: &str, source: &str, activity: &str) -> String {
    format!(
        "exits = ['out']\nqueues.raw = {{}}\nsources.{name} = {{ to = 'raw', {source} }}
         activities.make_{name} = {{ from = ['raw'], to = 'out', {activity} }}\n"
    )
}

fn taker(queue: &str, activity: &str) -> String {
    format!(
        "sinks = ['done']\nqueues.in = {{ {queue} }}\nactivities.use = {{ from = ['in'], to = 'done', {activity} }}\n"
    )
}

const LINK: &str = "links = [{ from = 'a.out', to = 'b.in' }]";

fn pair(until: f64, a: &str, b: &str) -> Files {
    Files::of(until, LINK, &[("a", a), ("b", b)])
}

#[test]
fn with_no_buffer_the_sender_is_blocked_until_the_machine_is_free() {
    let run = run(&pair(11.0, &maker("p", "every = 1", "duration = 1"), &taker("capacity = 0", "duration = 5")));
    assert_eq!(run.events("use", "start"), "p#1@1 p#2@6 p#3@11");
    assert_eq!(run.events("make_p", "start"), "p#1@0 p#2@1 p#3@6 p#4@11");
    assert_eq!(run.outcome.measure("a", "make_p", "blocked"), Some(8.0 / 11.0));
    assert_eq!(run.outcome.measure("b", "use", "starved"), Some(1.0 / 11.0));
    assert_eq!(run.outcome.measure("b", "in", "max_length"), Some(0.0));
}

#[test]
fn disciplines_decide_who_is_taken() {
    let parts = maker("p", "every = 1, count = 4, attributes.due = [5, 7, 1, 7]", "duration = 1");
    for (discipline, order) in [("'fifo'", "1234"), ("'lifo'", "1432"), ("{ priority = 'due' }", "1324")] {
        let run = run(&pair(40.0, &parts, &taker(&format!("discipline = {discipline}"), "duration = 10")));
        let taken: String = run.events("use", "start").split(' ').map(|start| &start[2..3]).collect();
        assert_eq!(taken, order, "{discipline}");
    }
}

#[test]
fn attributes_keep_their_types_and_take_the_links_names() {
    let attributes = "attributes = { kind = [1, 1.0, true, 'red', [1, 2]], work = 2, colour = 0.5 }";
    let b = "sinks = ['whole', 'real', 'flag', 'text', 'other']\nqueues.in = {}
        [activities.use]\nfrom = ['in']\nduration.attribute = 'work'
        to = { attribute = 'type', cases = { 1 = 'whole', '1.0' = 'real', true = 'flag', red = 'text' }, otherwise = 'other' }";
    let link =
        "links = [{ from = 'a.out', to = 'b.in', rename = { kind = 'type', work = 'colour', colour = 'work' } }]";
    let run = run(&Files::of(
        6.0,
        link,
        &[("a", &maker("p", &format!("every = 1, {attributes}"), "duration = 1")), ("b", b)],
    ));
    let exits = ["whole", "real", "flag", "text", "other"].map(|sink| run.events(sink, "exit"));
    assert_eq!(exits, ["p#1@1.5", "p#2@2.5", "p#3@3.5", "p#4@4.5", "p#5@5.5"]);
}

#[test]
fn a_federate_counts_in_its_own_unit_and_reports_in_the_federations() {
    let models = [("a", maker("p", "every = 30", "duration = 30")), ("b", taker("capacity = 1", "duration = 0.75"))];
    let rest = format!("federates.b.time_unit = 60\n{LINK}");
    let run = run(&Files::of(130.0, &rest, &[("a", &models[0].1), ("b", &models[1].1)]));
    assert_eq!(run.events("done", "exit"), "p#1@75 p#2@120");
    assert_eq!(run.outcome.measure("b", "in", "max_wait"), Some(30.0));
}

#[test]
fn a_priority_that_changes_reorders_simultaneous_arrivals() {
    let a = maker("a", "every = 2", "duration = 2, priority = { variable = 'rank' }, sets = { rank = [1, -1] }");
    let rest = "variables.rank = -1\nlinks = [{ from = 'a.out', to = 'b.in' }, { from = 'c.out', to = 'b.in' }]";
    let models = [("a", &*a), ("b", &taker("", "duration = 1")), ("c", &maker("c", "every = 2", "duration = 2"))];
    assert_eq!(run(&Files::of(6.0, rest, &models)).events("in", "enter"), "a#1@2 c#1@2 c#2@4 a#2@4 a#3@6 c#3@6");
}

#[test]
fn federates_write_parts_of_one_record() {
    let a = maker("p", "every = 10", "duration = 1, sets = { 'plan.times.1' = [4, 6] }");
    let b = taker("", "duration = { variable = 'plan.times.1' }, sets = { 'plan.shift' = 'late' }");
    let rest = format!("variables.plan = {{ shift = 'early', times = [1, 2] }}\n{LINK}");
    assert_eq!(run(&Files::of(20.0, &rest, &[("a", &a), ("b", &b)])).events("done", "exit"), "p#1@5 p#2@17");
}

#[test]
fn a_breakdown_comes_after_busy_time_and_the_job_resumes() {
    let b = taker("", "duration = 2, breakdowns = { after = [3, 1], repair = 10 }");
    let run = run(&pair(40.0, &maker("p", "every = 5, count = 3", "duration = 1"), &b));
    assert_eq!(run.events("use", "fail"), "p#2@7 p#3@18");
    assert_eq!(run.events("use", "end"), "p#1@3 p#2@18 p#3@30");
    assert_eq!(run.outcome.measure("b", "use", "broken"), Some(0.5));
}

#[test]
fn the_warm_up_is_left_out() {
    let mut plan = pair(20.0, &maker("p", "every = 2, count = 5", "duration = 1"), &taker("", "duration = 3")).plan();
    plan.warm_up = 10.0;
    let outcome = sequential(&plan).unwrap().outcome;
    // Parts exit at 4, 7, 10, 13 and 16, and the fifth waits from 9 to 13.
    assert_eq!(outcome.measure("b", "done", "throughput"), Some(0.3));
    assert_eq!(outcome.measure("b", "done", "time_in_system"), Some(7.0));
    assert_eq!(outcome.measure("b", "use", "busy"), Some(0.6));
    assert_eq!(outcome.measure("b", "in", "mean_length"), Some(0.3));
}

#[test]
fn each_distribution_has_its_mean_and_its_spread() {
    let cases = [
        ("exponential = 2", 2.0, 2.0),
        ("uniform = [1, 4]", 2.5, 0.866),
        ("triangular = [1, 2, 6]", 3.0, 1.080),
        ("normal = [5, 1]", 5.0, 1.0),
        ("lognormal = [3, 1]", 3.0, 1.0),
        ("empirical = [1, 5], weights = [3, 1]", 2.0, 1.732),
    ];
    for (form, mean, deviation) in cases {
        let model = format!("queues.q = {{}}\nsources.s = {{ to = 'q', count = 4000, every = {{ {form} }} }}");
        let created = sequential(&Files::of(1e6, "", &[("a", &model)]).plan()).unwrap().events("s", "create");
        let times: Vec<f64> =
            created.split(' ').map(|event| event.split('@').nth(1).unwrap().parse().unwrap()).collect();
        let found = times[3999] / 3999.0;
        let spread = (times.windows(2).map(|pair| (pair[1] - pair[0] - found).powi(2)).sum::<f64>() / 3998.0).sqrt();
        assert!(
            (found / mean - 1.0).abs() < 0.05 && (spread / deviation - 1.0).abs() < 0.08,
            "{form}: {found}, {spread}"
        );
    }
}

#[test]
fn namesakes_in_two_federates_do_not_share_their_draws() {
    let model = "queues.q = {}\nsources.s = { to = 'q', first = 0, count = 2, every.exponential = 1 }";
    let created =
        sequential(&Files::of(100.0, "", &[("a", model), ("b", model)]).plan()).unwrap().events("s", "create");
    let events: Vec<_> = created.split(' ').collect();
    assert_ne!(events[2], events[3]);
}

#[test]
fn a_deadlock_runs_to_the_end_and_is_named() {
    let station = |name: &str| {
        format!(
            "exits = ['out']\nqueues.in = {{ capacity = 1, initial = 1 }}\nactivities.{name} = {{ from = 'in', to = 'out', duration = 1 }}\n"
        )
    };
    let links =
        "links = [{ from = 'a.out', to = 'b.in' }, { from = 'b.out', to = 'a.in' }, { from = 'c.out', to = 'a.in' }]";
    let files = Files::of(
        50.0,
        links,
        &[("a", &station("x")), ("b", &station("y")), ("c", &maker("p", "every = 1", "duration = 1"))],
    );
    let summary = Summary::new(&files.plan(), vec![Scenario::new(&[], &[run(&files).outcome])]).to_string();
    assert!(
        summary.contains("Deadlock: every queue is full in the cycle a.x -> b.in -> b.y -> a.in -> a.x\n"),
        "{summary}"
    );

    let slow = pair(50.0, &maker("p", "every = 1", "duration = 1"), &taker("capacity = 1", "duration = 9"));
    let summary = Summary::new(&slow.plan(), vec![Scenario::new(&[], &[run(&slow).outcome])]).to_string();
    assert!(!summary.contains("Deadlock"), "{summary}");
}

#[test]
fn incremental_refuses_a_time_off_its_tick_or_reports_how_late() {
    let off_duration = pair(4.0, &maker("p", "every = 2", "duration = 0.75"), &taker("", "duration = 1"));
    let models = [("a", maker("p", "every = 2", "duration = 0.5")), ("b", taker("", "duration = 1"))];
    let off_delay =
        Files::of(4.0, &LINK.replace(" }", ", delay = 0.25 }"), &[("a", &models[0].1), ("b", &models[1].1)]);
    for (files, culprit) in [(off_duration, "an event of `make_p`"), (off_delay, "an arrival at `b`")] {
        let mut plan = ordered(&files.plan(), Ordering::Incremental);
        assert_fails(federated(&plan, engine), &[culprit, "due at 0.75", "--allow-late"]);
        plan.allow_late = true;
        let run = federated(&plan, engine).unwrap();
        assert_eq!(run.events("done", "exit"), "p#1@2 p#2@4");
        assert_eq!(run.trace, sequential(&plan).unwrap().trace);
        let summary = Summary::new(&plan, vec![Scenario::new(&[], &[run.outcome])]).to_string();
        assert!(summary.contains("2 events came late, by 0.2500 on average and 0.2500 at most"), "{summary}");
    }
}

#[test]
fn a_fault_during_the_run_names_the_federate_and_the_element() {
    let cases = [
        ("duration = { variable = 'v' }", "the duration of `use` is 0"),
        ("duration = { attribute = 'work' }", "`work`, which `p#1` does not have"),
        ("duration = 1e-20", "`use` (1e-20) is too small to move the clock"),
    ];
    for (activity, cause) in cases {
        let models = [("a", maker("p", "every = 1", "duration = 1")), ("b", taker("capacity = 1", activity))];
        let plan =
            Files::of(9.0, &format!("variables.v = 0\n{LINK}"), &[("a", &models[0].1), ("b", &models[1].1)]).plan();
        assert_fails(federated(&plan, engine), &["federate `b` failed", cause]);
        assert_fails(sequential(&plan), &["federate `b` failed", cause]);
    }
}

#[test]
fn any_name_stays_text() {
    let federation = "name = '<i>'\nuntil = 2\nlinks = [{ from = '=<b> é.HLA out', to = 'na.in' }]
        federates = { '=<b> é'.model = 'a.toml', na.model = 'b.toml' }";
    let a = maker("p", "every = 1", "duration = 1").replace("'out'", "'HLA out'").replace("make_p", "'<script>,\"'");
    let files = Files::new(federation, &[("a", a), ("b", taker("", "duration = 1"))]);
    let run = run(&files);
    assert!(run.trace.contains("0,\"'=<b> é\",\"<script>,\"\"\",start,p#1\n"), "{}", run.trace);
    let html = Summary::new(&files.plan(), vec![Scenario::new(&[], &[run.outcome])]).to_html();
    assert!(html.contains("&#60;script&#62;") && !["<script", "<b> ", "<i>"].iter().any(|tag| html.contains(tag)));
}
