//! Split models against queueing theory.

use tutti_csp::{Estimate, Scenario};

use crate::{Files, engine, federated};

fn server(name: &str, to: &str, mean: f64) -> String {
    let kind = if to == "out" { "exits" } else { "sinks" };
    format!(
        "{kind} = ['{to}']\n[queues.line]\n[activities.{name}]\nfrom = ['line']\nto = '{to}'\nduration.exponential = {mean}\n"
    )
}

const ARRIVALS: &str = "[sources.customer]\nto = 'line'\nevery.exponential = 1\n";

fn replicate(files: &Files) -> Scenario {
    let mut plan = files.plan();
    plan.warm_up = 100.0;
    let outcomes = (1..=10).map(|seed| {
        plan.seed = seed;
        federated(&plan, engine).unwrap().outcome
    });
    Scenario::new(&[], &outcomes.collect::<Vec<_>>())
}

/// A test makes five comparisons, and one of five 95% intervals misses by chance a quarter of the time. So each is taken
/// at 99%, which makes 95% for the five together: this is the ratio of Student's t at those levels, for ten replications.
const JOINTLY: f64 = 3.250 / 2.262;

/// The interval must also be narrow, or it would hold anything.
#[track_caller]
fn assert_covers(estimate: Option<Estimate>, theory: f64) {
    let Some(Estimate { mean, half_width: Some(half), .. }) = estimate else { panic!("no interval: {estimate:?}") };
    assert!((mean - theory).abs() <= JOINTLY * half && half < 0.15 * theory, "{mean} ± {half} against {theory}");
}

#[test]
fn an_mm1_queue_fed_by_another_federate() {
    // The door takes next to no time, so the arrivals beyond it are still those of a Poisson process.
    let door = server("door", "out", 1e-6) + ARRIVALS;
    let link = "links = [{ from = 'street.out', to = 'shop.line', delay = 3 }]";
    let results = replicate(&Files::of(3000.0, link, &[("street", &door), ("shop", &server("till", "gone", 0.6))]));
    let load: f64 = 0.6;
    assert_covers(results.estimate("shop", "till", "busy"), load);
    assert_covers(results.estimate("shop", "line", "mean_length"), load.powi(2) / (1.0 - load));
    assert_covers(results.estimate("shop", "line", "mean_wait"), load.powi(2) / (1.0 - load));
    assert_covers(results.estimate("shop", "gone", "time_in_system"), 3.0 + load / (1.0 - load));
}

#[test]
fn a_tandem_line_of_three_federates() {
    let loads = [0.5, 0.7, 0.4];
    let stations =
        [server("cut", "out", loads[0]) + ARRIVALS, server("bend", "out", loads[1]), server("pack", "gone", loads[2])];
    let links = "links = [{ from = 'a.out', to = 'b.line' }, { from = 'b.out', to = 'c.line' }]";
    let results =
        replicate(&Files::of(3000.0, links, &[("a", &stations[0]), ("b", &stations[1]), ("c", &stations[2])]));
    // By Burke's theorem each station is an M/M/1 queue.
    for (federate, load) in ["a", "b", "c"].into_iter().zip(loads) {
        assert_covers(results.estimate(federate, "line", "mean_length"), load * load / (1.0 - load));
    }
    assert_covers(results.estimate("c", "gone", "throughput"), 1.0);
    assert_covers(results.estimate("c", "gone", "time_in_system"), loads.iter().map(|load| load / (1.0 - load)).sum());
}
