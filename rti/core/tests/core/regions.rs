//! The index of regions, against comparing every pair.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use tutti_core::Limits;

use crate::stage::Stage;

type Shape = Vec<(&'static str, u32, u32)>;

fn overlap(a: &Shape, b: &Shape) -> bool {
    let common: Vec<_> = a.iter().flat_map(|a| b.iter().filter(|b| a.0 == b.0).map(move |b| (a, b))).collect();
    !common.is_empty() && common.iter().all(|(a, b)| a.1 < b.2 && b.1 < a.2)
}

fn shape(rng: &mut ChaCha8Rng, dimensions: &[&'static str]) -> Shape {
    let size = if dimensions.len() == 1 { 6 } else { *[1, 40, 200].choose(rng).unwrap() };
    let side = |dimension: &&'static str| {
        let lower = rng.random_range(0..1000 - size);
        (*dimension, lower, lower + rng.random_range(1..=size))
    };
    dimensions.iter().map(side).collect()
}

fn words(shape: &Shape) -> String {
    shape.iter().map(|(dimension, lower, upper)| format!("{dimension}={lower}:{upper} ")).collect()
}

#[test]
fn messages_reach_exactly_the_regions_that_they_overlap() {
    const LISTENERS: usize = 8;
    let dimensions: [&[&str]; 5] = [&["X", "Y"], &["X", "Y"], &["X", "Y"], &["X"], &["Y"]];
    let (mut rng, mut stage) = (ChaCha8Rng::seed_from_u64(1), Stage::new(Limits::default()));
    stage.prepare("federation s,l0,l1,l2,l3,l4,l5,l6,l7\ns publish_interaction_class Ping");
    let (mut regions, mut matches): (Vec<Option<Shape>>, usize) = (Vec::new(), 0);
    for round in 0..400 {
        let index = if round < 150 { regions.len() } else { rng.random_range(0..regions.len()) };
        let (who, new) = (format!("l{}", index % LISTENERS), shape(&mut rng, dimensions[index % 5]));
        regions.resize(regions.len().max(index + 1), None);
        if regions[index].is_none() {
            stage.prepare(&format!("region {who} r{index} {}", words(&new)));
            stage.prepare(&format!("{who} subscribe_interaction_class_with_regions Ping true {{r{index}}}"));
        } else if rng.random_ratio(1, 3) {
            stage.prepare(&format!(
                "{who} unsubscribe_interaction_class_with_regions Ping {{r{index}}}\n{who} delete_region r{index}"
            ));
            regions[index] = None;
            continue;
        } else {
            new.iter().for_each(|(it, lower, upper)| {
                drop(stage.prepare(&format!("{who} set_range_bounds r{index} {it} {lower}:{upper}")))
            });
            stage.prepare(&format!("{who} commit_region_modifications {{r{index}}}"));
        }
        regions[index] = Some(new);

        let sent = shape(&mut rng, dimensions[round % 5]);
        let output = stage
            .prepare(&format!("region s sent {}\ns send_interaction_with_regions Ping {{}} {{sent}}", words(&sent)));
        let reached: Vec<&str> = output.iter().map(|said| &said[..2]).collect();
        let hears =
            |listener: &usize| regions.iter().skip(*listener).step_by(LISTENERS).flatten().any(|it| overlap(it, &sent));
        assert_eq!(
            reached,
            (0..LISTENERS).filter(hears).map(|listener| format!("l{listener}")).collect::<Vec<_>>(),
            "round {round}"
        );
        matches += reached.len();
    }
    assert!((400..2400).contains(&matches), "{matches} matches would test only one outcome");
}
