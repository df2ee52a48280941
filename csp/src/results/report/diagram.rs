//! The wiring diagram: federates in columns by the flow between them, and their elements likewise within each.

use std::fmt::{self, Formatter};

use super::Text;
use crate::engine::Target;
use crate::plan::{Federate, Plan};

const NODE_HEIGHT: f64 = 22.0;
const CHARACTER_WIDTH: f64 = 6.4;
const PADDING: f64 = 10.0;
const HEADING: f64 = 26.0;

#[derive(Clone, Copy, Default)]
struct Area {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

/// Puts each area to the right of those that feed it, but for the edges that close a cycle. Gives the size of all.
fn arrange(areas: &mut [Area], edges: &[(usize, usize)], (gap_x, gap_y): (f64, f64)) -> (f64, f64) {
    let mut columns: Vec<Option<usize>> = vec![None; areas.len()];
    let feeders = |node: usize| edges.iter().filter(move |edge| edge.1 == node && edge.0 != node).map(|edge| edge.0);
    while let Some(first) = columns.iter().position(Option::is_none) {
        let is_ready = |&node: &usize| columns[node].is_none() && feeders(node).all(|from| columns[from].is_some());
        let node = (0..areas.len()).find(is_ready).unwrap_or(first);
        columns[node] = Some(feeders(node).filter_map(|from| columns[from]).max().map_or(0, |column| column + 1));
    }
    let (mut x, mut tallest) = (0.0, 0.0_f64);
    for column in 0..=columns.iter().flatten().copied().max().unwrap_or(0) {
        let mut members: Vec<usize> = (0..areas.len()).filter(|&node| columns[node] == Some(column)).collect();
        // Level with what feeds it, as far as there is room.
        let wanted: Vec<f64> = (0..areas.len())
            .map(|node| {
                let earlier = feeders(node).filter(|&from| columns[from] < Some(column));
                let middles: Vec<f64> = earlier.map(|from| areas[from].y + areas[from].height / 2.0).collect();
                (middles.iter().sum::<f64>() / middles.len().max(1) as f64 - areas[node].height / 2.0).max(0.0)
            })
            .collect();
        members.sort_by(|&a, &b| wanted[a].total_cmp(&wanted[b]));
        let (mut y, mut width) = (0.0, 0.0_f64);
        for node in members {
            (areas[node].x, areas[node].y) = (x, wanted[node].max(y));
            (y, width) = (areas[node].y + areas[node].height + gap_y, width.max(areas[node].width));
        }
        (x, tallest) = (x + width + gap_x, tallest.max(y - gap_y));
    }
    (x - gap_x, tallest)
}

/// One federate's elements and the flows between them.
#[derive(Default)]
struct Block {
    /// The name, the CSS class and the label of each.
    nodes: Vec<(String, &'static str, String)>,
    areas: Vec<Area>,
    edges: Vec<(usize, usize)>,
    heading: String,
}

fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER_WIDTH
}

impl Block {
    fn add(&mut self, name: &str, class: &'static str, capacity: Option<usize>) -> usize {
        let label = capacity.map_or_else(|| name.to_owned(), |capacity| format!("{name} ≤{capacity}"));
        self.areas.push(Area { width: text_width(&label) + 12.0, height: NODE_HEIGHT, ..Area::default() });
        self.nodes.push((name.to_owned(), if capacity.is_some() { "queue bounded" } else { class }, label));
        self.nodes.len() - 1
    }

    fn of(plan: &Plan, federate: &Federate) -> Self {
        let uses = &federate.uses;
        let mut shared: Vec<&str> = uses.seizes.iter().map(|&at| plan.resources[at].0.as_str()).collect();
        shared.extend(uses.raises.iter().chain(&uses.hears).map(|&at| plan.events[at].as_str()));
        shared.extend(uses.sets.iter().chain(&uses.reads).map(|&at| plan.variables[at].0.as_str()));
        shared.sort_unstable();
        shared.dedup();
        let shares = if shared.is_empty() { String::new() } else { format!(" · shares {}", shared.join(", ")) };
        let mut block = Self { heading: format!("{}{shares}", federate.name), ..Self::default() };
        let Some(model) = &federate.model else {
            for inlet in &federate.inlets {
                block.add(&inlet.name, "queue", inlet.capacity);
            }
            return block;
        };
        // Queues come first, so a queue's node has its position in the model.
        for queue in &model.queues {
            block.add(&queue.name, "queue", queue.capacity);
        }
        let sinks: Vec<usize> = model.sinks.iter().map(|name| block.add(name, "end", None)).collect();
        let exits: Vec<usize> = model.exits.iter().map(|name| block.add(name, "exit", None)).collect();
        let sources = model.sources.iter().map(|source| (&source.sender, "end", &[][..]));
        for (sender, class, inputs) in
            sources.chain(model.activities.iter().map(|a| (&a.sender, "activity", &a.from[..])))
        {
            let node = block.add(&sender.name, class, None);
            block.edges.extend(inputs.iter().map(|&queue| (queue, node)));
            block.edges.extend(sender.to.targets().into_iter().map(|target| match target {
                Target::Queue(queue) => (node, queue),
                Target::Sink(sink) => (node, sinks[sink]),
                Target::Exit(exit) => (node, exits[exit]),
            }));
        }
        block
    }

    fn find(&self, class: &str, name: &str) -> Option<Area> {
        self.nodes.iter().position(|node| node.0 == name && node.1.starts_with(class)).map(|node| self.areas[node])
    }
}

pub(super) fn draw(plan: &Plan, f: &mut Formatter<'_>) -> fmt::Result {
    let mut blocks: Vec<Block> = plan.federates.iter().map(|federate| Block::of(plan, federate)).collect();
    let frame = |block: &mut Block| {
        let (width, height) = arrange(&mut block.areas, &block.edges, (16.0, 10.0));
        let width = width.max(1.1 * text_width(&block.heading)) + 2.0 * PADDING;
        Area { width, height: height.max(0.0) + HEADING + PADDING, ..Area::default() }
    };
    let mut frames: Vec<Area> = blocks.iter_mut().map(frame).collect();
    let links: Vec<_> = plan.links.iter().map(|link| (link.from, link.to)).collect();
    let (width, height) = arrange(&mut frames, &links, (60.0, 12.0));
    // The margin is for edges that lead back.
    let (width, height) = (width + 20.0, height + 36.0);
    write!(
        f,
        "<svg viewBox='-10 -1 {width:.0} {height:.0}' style='max-width:{width:.0}px;min-width:{:.0}px' role=img>",
        width * 0.65
    )?;
    f.write_str("<marker id=arrow viewBox='0 0 6 6' refX=6 refY=3 markerWidth=6 markerHeight=6 orient=auto>")?;
    f.write_str("<path d='M0 0L6 3L0 6z'/></marker>\n")?;
    for (block, frame) in blocks.iter_mut().zip(&frames) {
        rectangle(*frame, "federate", 6.0, f)?;
        write!(
            f,
            "<text class=title x={:.1} y={:.1}>{}</text>",
            frame.x + PADDING,
            frame.y + 17.0,
            Text(&block.heading)
        )?;
        for area in &mut block.areas {
            (area.x, area.y) = (area.x + frame.x + PADDING, area.y + frame.y + HEADING);
        }
        block.edges.iter().try_for_each(|&(from, to)| flow(block.areas[from], block.areas[to], "", "", f))?;
    }
    for link in &plan.links {
        let from = blocks[link.from].find("exit", &link.exit).unwrap_or(frames[link.from]);
        let to = blocks[link.to].find("queue", &plan.inlet(link).name).unwrap_or(frames[link.to]);
        flow(from, to, "link", &if link.delay > 0.0 { format!("+{}", link.delay) } else { String::new() }, f)?;
    }
    for ((_, class, label), area) in blocks.iter().flat_map(|block| block.nodes.iter().zip(&block.areas)) {
        let is_round = matches!(*class, "end" | "exit");
        rectangle(*area, &format!("node {class}"), if is_round { NODE_HEIGHT / 2.0 } else { 3.0 }, f)?;
        let (x, y) = (area.x + area.width / 2.0, area.y + 15.0);
        writeln!(f, "<text class='label {class}' x={x:.1} y={y:.1} text-anchor=middle>{}</text>", Text(label))?;
    }
    f.write_str("</svg>")
}

fn rectangle(Area { x, y, width, height }: Area, class: &str, radius: f64, f: &mut Formatter<'_>) -> fmt::Result {
    write!(f, "<rect class='{class}' x={x:.1} y={y:.1} width={width:.1} height={height:.1} rx={radius} />")
}

fn flow(from: Area, to: Area, class: &str, label: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let (x0, y0, x1, y1) = (from.x + from.width, from.y + from.height / 2.0, to.x, to.y + to.height / 2.0);
    let (middle_x, mut middle_y) = (f64::midpoint(x0, x1), f64::midpoint(y0, y1));
    let path = if x1 > x0 + 70.0 && (y1 - y0).abs() < NODE_HEIGHT / 2.0 && class.is_empty() {
        // Straight on, it would be hidden by the elements that it passes.
        format!("q6 -17 20 -17H{:.1}Q{:.1} {:.1} {x1:.1} {y1:.1}", x1 - 24.0, x1 - 10.0, y0 - 17.0)
    } else if x1 > x0 {
        format!("C{middle_x:.1} {y0:.1} {middle_x:.1} {y1:.1} {x1:.1} {y1:.1}")
    } else {
        middle_y = (from.y + from.height).max(to.y + to.height) + if class.is_empty() { 5.0 } else { 26.0 };
        format!("h8V{middle_y:.1}H{:.1}V{y1:.1}H{x1:.1}", x1 - 14.0)
    };
    write!(f, "<path class='flow {class}' d='M{x0:.1} {y0:.1}{path}'/>")?;
    if !label.is_empty() {
        write!(f, "<text x={middle_x:.1} y={:.1} text-anchor=middle>{}</text>", middle_y - 5.0, Text(label))?;
    }
    Ok(())
}
