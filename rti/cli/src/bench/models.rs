//! Benchmarks of coupled models: the orderings against each other, and two federates against one thread.

use serde_json::json;
use tutti_csp::{Context, Ordering, Outcome, run_sequential_with};

use super::host::{self, Host};
use super::worker::{Work, Worker, federated, pair};
use crate::Failure;

/// How many ticks lie between two internal events. The cost of `incremental` is in proportion to it.
const TICKS_PER_EVENT: u64 = 20;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How many events of its own a model has
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    count: u64,
    /// Milliseconds of computing for each event [default: 0 for ordering, 1 for parallel]
    #[arg(long, value_name = "MS")]
    work: Option<f64>,
    /// Give the median of this many runs
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    host: host::Options,
}

#[derive(clap::Args)]
pub(crate) struct OrderingOptions {
    /// External events for each internal one
    #[arg(long, value_delimiter = ',', default_value = "0.001,0.25,0.5,0.75,1,1.25,1.5,1.75,2,3,4,5", value_parser = density)]
    densities: Vec<f64>,
    #[command(flatten)]
    common: Options,
}

fn density(text: &str) -> Result<f64, String> {
    let found = text.parse().ok().filter(|&density: &f64| (0.0..=TICKS_PER_EVENT as f64).contains(&density));
    found.ok_or_else(|| format!("give numbers from 0 to {TICKS_PER_EVENT}"))
}

fn median(mut outcomes: Vec<Outcome>) -> Outcome {
    outcomes.sort_by(|a, b| a.seconds().total_cmp(&b.seconds()));
    outcomes.swap_remove(outcomes.len() / 2)
}

/// Takes turns between the contenders, so that a change in the machine's load falls on all alike.
fn contest<T>(
    contenders: &[T],
    runs: u16,
    mut run: impl FnMut(&T) -> Result<Outcome, Failure>,
) -> Result<Vec<Outcome>, Failure> {
    let mut outcomes = vec![Vec::new(); contenders.len()];
    for _ in 0..runs {
        for (contender, outcomes) in contenders.iter().zip(&mut outcomes) {
            outcomes.push(run(contender)?);
        }
    }
    Ok(outcomes.into_iter().map(median).collect())
}

fn checked(outcome: Outcome, expected: u64) -> Result<Outcome, Failure> {
    match Worker::received(&outcome, "b") {
        received if received == expected => Ok(outcome),
        received => Err(format!("{received} of {expected} entities arrived").into()),
    }
}

/// `b` has the internal events, and `a`, which costs nothing and runs ahead, supplies the external ones.
pub(super) fn ordering(OrderingOptions { densities, common: options }: &OrderingOptions) -> Result<(), Failure> {
    let (host, work) = (Host::start(&options.host)?, Work::of(options.work.unwrap_or(0.0)));
    let ticks = options.count * TICKS_PER_EVENT;
    let mut plan = pair(ticks as f64, 0.0, false)?;
    let (mut results, mut events, mut seconds) = (Vec::new(), 0, 0.0);
    if !options.json {
        println!("{:>8}  {:<12}{:>12}{:>13}", "density", "ordering", "seconds", "round trips");
    }
    for &density in densities {
        let external = ((density * options.count as f64).round() as u64).max(1);
        let load = |cx: &mut Context| match cx.name() {
            "a" => Worker::new((0..external).map(|at| (at * ticks / external + 1) as f64).collect(), Work::NONE, cx),
            _ => Worker::new((1..=options.count).map(|at| (at * TICKS_PER_EVENT) as f64).collect(), work, cx),
        };
        let outcomes = contest(Ordering::ALL, options.runs, |&ordering| {
            (plan.ordering, plan.tick) = (ordering, (ordering == Ordering::Incremental).then_some(1.0));
            checked(federated(&plan, &host.address, load)?, external)
        })?;
        (events, seconds) = (events + options.count + external, seconds + outcomes[0].seconds());
        for (ordering, outcome) in Ordering::ALL.iter().zip(outcomes) {
            let (seconds, round_trips) = (outcome.seconds(), outcome.round_trips());
            results.push(
                json!({"density": density, "ordering": ordering, "seconds": seconds, "round_trips": round_trips}),
            );
            if !options.json {
                println!("{density:>8}  {ordering:<12}{seconds:>12.4}{round_trips:>13}");
            }
        }
    }
    if options.json {
        let per_second = events as f64 / seconds;
        println!(
            "{}",
            json!({"workload": "ordering", "count": options.count, "per_second": per_second, "results": results})
        );
    }
    Ok(())
}

/// Each model has an event at every whole time, and a link takes ten.
pub(super) fn parallel(options: &Options) -> Result<(), Failure> {
    const DELAY: f64 = 10.0;
    let (host, work) = (Host::start(&options.host)?, Work::of(options.work.unwrap_or(1.0)));
    let mut figures = Vec::new();
    for is_two_way in [false, true] {
        let plan = pair(options.count as f64 + DELAY, DELAY, is_two_way)?;
        // An arrival is an event too, so a model that only receives needs none of its own to have an equal share.
        let load = |cx: &mut Context| {
            let count = if is_two_way || cx.name() == "a" { options.count } else { 0 };
            Worker::new((1..=count).map(|time| time as f64).collect(), work, cx)
        };
        let outcomes = contest(&[false, true], options.runs, |&is_federated| {
            let outcome = match is_federated {
                true => federated(&plan, &host.address, load),
                false => run_sequential_with(&plan, None, |cx| Ok(Box::new(load(cx))), |_| Ok(())),
            };
            checked(outcome?, options.count)
        })?;
        figures.push((outcomes[0].seconds(), outcomes[1].seconds(), outcomes[1].round_trips()));
    }
    let each = |figure: fn(&(f64, f64, u64)) -> serde_json::Value| figures.iter().map(figure).collect::<Vec<_>>();
    let result = json!({
        "workload": "parallel",
        "per_second": 2.0 * options.count as f64 / figures[0].1,
        "link": ["one-way", "two-way"],
        "sequential_seconds": each(|figures| figures.0.into()),
        "federated_seconds": each(|figures| figures.1.into()),
        "speedup": each(|figures| (figures.0 / figures.1).into()),
        "round_trips": each(|figures| figures.2.into()),
    });
    super::report(&result, options.json);
    Ok(())
}
