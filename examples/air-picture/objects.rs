//! The objects of the air picture. Distances are in kilometres, and there are 100 frames in a second.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tutti_csp::frames::{Draft, Failure, Frame, Object, Wish};

pub type Point = [f64; 2];

/// The middle of a mountain that no radar sees through, and its radius.
pub const MOUNTAIN: (Point, f64) = ([0.0, 0.0], 1.5);

/// How many frames pass between two sweeps of a radar.
pub const SWEEP: u64 = 100;

/// How many frames the radio takes to send one plot.
const AIRTIME: u64 = 12;

/// Where a radar has seen an aircraft.
#[derive(Serialize, Deserialize)]
pub struct Plot {
    pub radar: String,
    pub aircraft: String,
    pub frame: u64,
    pub position: Point,
}

pub struct Flight {
    pub takes_off: u64,
    pub from: Point,
    /// Degrees from north, and degrees a second to the right.
    pub heading: f64,
    pub turn: f64,
}

/// It has no title until it takes off.
pub fn aircraft(Flight { takes_off, from: mut position, mut heading, turn }: Flight) -> impl Object {
    const SPEED: f64 = 0.25;
    const STEP: f64 = 0.01;
    let mut title = None;
    move |frame: &mut Frame| {
        if frame.number() == takes_off {
            let name = frame.object().to_owned();
            title = Some(frame.own("position", name)?);
        }
        if let Some(title) = title {
            heading += turn * STEP;
            position[0] += SPEED * STEP * heading.to_radians().sin();
            position[1] += SPEED * STEP * heading.to_radians().cos();
            frame.publish(title, Draft::json(&position)?)?;
        }
        Ok(())
    }
}

fn is_hidden(from: Point, to: Point) -> bool {
    let ([x, y], radius) = MOUNTAIN;
    let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
    let nearest = (((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
    (from[0] + nearest * dx - x).hypot(from[1] + nearest * dy - y) < radius
}

/// Tells each subscriber which aircraft can be seen from its own site.
pub fn line_of_sight(frame: &mut Frame) -> Result<impl Object + use<>, Failure> {
    let sight = frame.own_differentiated("service", "line of sight")?;
    let (positions, sites) = (frame.wish(Wish::category("position").every(10))?, frame.wish(Wish::category("site"))?);
    Ok(move |frame: &mut Frame| {
        for subscriber in frame.subscribers(sight)? {
            let Some(site) = frame.issues(sites)?.iter().find(|site| site.publisher() == subscriber) else { continue };
            let mut visible = Vec::new();
            for aircraft in frame.issues(positions)? {
                if !is_hidden(site.json()?, aircraft.json()?) {
                    visible.push(aircraft.title().to_owned());
                }
            }
            frame.publish(sight, Draft::json(&visible)?.to(subscriber))?;
        }
        Ok(())
    })
}

/// Plots the aircraft that it can see, once a sweep.
pub fn radar(frame: &mut Frame, site: Point) -> Result<impl Object + use<>, Failure> {
    let name = frame.object().to_owned();
    let (site_title, plots) = (frame.own("site", &name)?, frame.own("plot", &name)?);
    frame.publish(site_title, Draft::json(&site)?)?;
    let positions = frame.wish(Wish::category("position").every(SWEEP))?;
    let sight = frame.wish(Wish::title("service", "line of sight").every(SWEEP))?;
    Ok(move |frame: &mut Frame| {
        let visible: Vec<String> = frame.issues(sight)?.first().map_or(Ok(Vec::new()), |issue| issue.json())?;
        for issue in frame.take(positions)?.iter().filter(|issue| visible.iter().any(|name| name == issue.title())) {
            let (radar, aircraft) = (name.clone(), issue.title().to_owned());
            frame.publish(
                plots,
                Draft::json(&Plot { radar, aircraft, frame: issue.frame(), position: issue.json()? })?,
            )?;
        }
        Ok(())
    })
}

/// Passes every plot on, one at a time, so that each waits for those before it.
pub fn radio(frame: &mut Frame) -> Result<impl Object + use<>, Failure> {
    let (reports, plots) = (frame.own("report", "radio")?, frame.wish(Wish::category("plot").keep_all())?);
    let mut busy_until = 0;
    Ok(move |frame: &mut Frame| {
        for plot in frame.take(plots)? {
            busy_until = frame.number().max(busy_until) + AIRTIME;
            frame.publish(reports, Draft::bytes(plot.bytes().to_vec()).delayed(busy_until - frame.number()))?;
        }
        Ok(())
    })
}

/// All that the logging service has seen.
#[derive(Default)]
pub struct Log {
    pub rows: Vec<String>,
    pub tracks: BTreeMap<String, Vec<Point>>,
    pub plots: Vec<Plot>,
}

/// Notes where the aircraft are twice a second, and each report as it comes over the radio.
pub fn logger<'a>(frame: &mut Frame, log: &'a mut Log) -> Result<impl Object + use<'a>, Failure> {
    let positions = frame.wish(Wish::category("position").every(50))?;
    let reports = frame.wish(Wish::category("report").keep_all())?;
    Ok(move |frame: &mut Frame| {
        let now = frame.number();
        for issue in frame.take(positions)? {
            let (aircraft, [x, y]): (_, Point) = (issue.title(), issue.json()?);
            log.rows.push(format!("{now},truth,{aircraft},{},{x},{y}", issue.frame()));
            log.tracks.entry(aircraft.to_owned()).or_default().push([x, y]);
        }
        for issue in frame.take(reports)? {
            let plot: Plot = issue.json()?;
            let [x, y] = plot.position;
            log.rows.push(format!("{now},{},{},{},{x},{y}", plot.radar, plot.aircraft, plot.frame));
            log.plots.push(plot);
        }
        Ok(())
    })
}
