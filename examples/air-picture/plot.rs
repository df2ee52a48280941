//! The tracks as an SVG picture.

use crate::RADARS;
use crate::objects::{Log, MOUNTAIN, Point};

const PIXELS_A_KILOMETRE: f64 = 40.0;

/// The colour and the radius of each radar's plots. A plot of the first is a ring around one of the second.
const MARKS: [(&str, &str); 2] =
    [("#0b6bcb", r#"r="4.2" fill="none" stroke="currentColor""#), ("#d9730d", r#"r="2.2""#)];

fn place([east, north]: Point) -> (f64, f64) {
    (400.0 + east * PIXELS_A_KILOMETRE, 310.0 - north * PIXELS_A_KILOMETRE)
}

fn label(at: Point, dy: f64, text: &str) -> String {
    let (x, y) = place(at);
    format!(r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{text}</text>"#, y + dy)
}

pub fn svg(log: &Log) -> String {
    let ((x, y), radius) = (place(MOUNTAIN.0), MOUNTAIN.1 * PIXELS_A_KILOMETRE);
    let mut shapes = vec![
        r#"<rect width="800" height="600" fill="white"/>"#.to_owned(),
        r#"<text x="16" y="26" font-size="16">Tracks, and the plots that each radar reported</text>"#.to_owned(),
        format!(r#"<path d="M16 578h{}" stroke="black"/><text x="16" y="572">2 km</text>"#, 2.0 * PIXELS_A_KILOMETRE),
        format!(r##"<circle cx="{x}" cy="{y}" r="{radius}" fill="#e4e0d5"/>"##),
        label(MOUNTAIN.0, 4.0, "mountain"),
    ];
    for (aircraft, track) in &log.tracks {
        let points: String = track.iter().map(|&point| place(point)).map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        shapes.push(format!(r##"<polyline points="{points}" fill="none" stroke="#888"/>"##));
        shapes.push(label(track[0], if track[0][1] > 0.0 { -12.0 } else { 22.0 }, aircraft));
    }
    for ((radar, site), (colour, mark)) in RADARS.into_iter().zip(MARKS) {
        let (x, y) = place(site);
        shapes.push(format!(r#"<g color="{colour}" fill="{colour}"><path d="M{x} {y}m0 -8l8 14h-16z"/>"#));
        shapes.push(label(site, 22.0, radar));
        for (x, y) in log.plots.iter().filter(|plot| plot.radar == radar).map(|plot| place(plot.position)) {
            shapes.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" {mark}/>"#));
        }
        shapes.push("</g>".to_owned());
    }
    let head =
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 600" font-family="sans-serif" font-size="13">"#;
    format!("{head}\n{}\n</svg>\n", shapes.join("\n"))
}
