//! Puts a wait into words.

use std::borrow::Cow;
use std::time::Duration;

use super::why::{Finding, Graph, Node, Want};
use crate::Awaited;
use crate::members::Slot;

/// The most federates that a sentence names in one chain, cycle or list.
const NAMES_MAX: usize = 4;

/// A user's name or label, safe for a terminal: quoted and escaped if it could be mistaken for more than text.
pub fn shown(name: &str) -> Cow<'_, str> {
    let reorders = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    match name.is_empty() || name.contains(|c: char| c.is_control() || reorders(c)) {
        true => format!("{name:?}").into(),
        false => name.into(),
    }
}

fn span(duration: Duration) -> String {
    match duration.as_secs() {
        0 => format!("{:.1} s", duration.as_secs_f64()),
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ ..7200 => format!("{} min", seconds / 60),
        seconds => format!("{} h", seconds / 3600),
    }
}

fn object(want: &Want) -> String {
    match want {
        Some(Awaited::Time(time)) => format!("to reach {time}"),
        Some(Awaited::Synchronization(label)) => format!("at the synchronization point {label:?}"),
        Some(Awaited::Save(label)) => format!("for the save {label:?}"),
        Some(Awaited::Restore(label)) => format!("for the restore {label:?}"),
        Some(Awaited::Ownership(name)) => format!("to own attributes of {name:?}"),
        None => "to send more".into(),
    }
}

impl Graph<'_> {
    pub(super) fn sentence(&self, slot: Slot, node: &Node, finding: &Finding) -> String {
        let waited = span(self.view.now.since(node.since));
        let mut text = format!("{} has waited {waited} {}.", self.name(slot), object(&node.want));
        let Finding { actors, chain, cycle } = finding;
        if let Some((&end, between)) = chain.split_last() {
            text += " It is held by ";
            for &waiter in between.iter().take(NAMES_MAX - 1) {
                text += &format!("{}, which waits {} and is held by ", self.name(waiter), self.object_of(waiter));
            }
            if between.len() >= NAMES_MAX {
                text += &format!("a chain of {} more that ends with ", between.len() + 2 - NAMES_MAX);
            }
            let want = between.last().and_then(|waiter| self.node(*waiter)).map_or(&node.want, |last| &last.want);
            let state = match actors.contains(&end) {
                true => self.omission(end, want),
                false => format!("waits {}", self.object_of(end)),
            };
            text += &format!("{}, which {state}.", self.name(end));
        }
        if !cycle.is_empty() {
            text += &self.cycle(cycle);
        } else if actors.is_empty() {
            text += match self.view.is_paused() {
                true => " An operator has paused the federation.",
                false => " No other federate regulates time, and the FOM turns the nonRegulatedGrant switch off.",
            };
        }
        let others = &actors[usize::from(cycle.is_empty()).min(actors.len())..];
        if !others.is_empty() {
            text += &format!(" It is also held by {}.", self.list(others));
        }
        text
    }

    fn name(&self, slot: Slot) -> Cow<'_, str> {
        shown(&self.view.federation.members[slot].name)
    }

    fn object_of(&self, waiter: Slot) -> String {
        self.node(waiter).map(|node| object(&node.want)).unwrap_or_default()
    }

    /// What an actor has not done, for one who wants this of it.
    fn omission(&self, actor: Slot, want: &Want) -> String {
        let (federation, line) = (self.view.federation, self.view.line_of(actor));
        let time = federation.logical_time(actor);
        let kibibytes = (line.unread_bytes + federation.members[actor].inbox.bytes()) >> 10;
        let state = match want {
            Some(Awaited::Time(_)) => match federation.lookahead(actor) {
                Ok(lookahead) => format!("is at {time} with lookahead {lookahead}"),
                Err(_) => format!("is at {time}"),
            },
            Some(Awaited::Synchronization(_)) => "has not achieved it".into(),
            Some(Awaited::Save(_)) if federation.checkpoints.is_in_progress() => "has not finished saving".into(),
            Some(Awaited::Save(_)) => format!("is at {time}, short of the save's time,"),
            Some(Awaited::Restore(_)) => "has not finished restoring".into(),
            Some(Awaited::Ownership(_)) => "has not released them".into(),
            None if self.leaves_unread(actor) => format!("has not taken {kibibytes} KiB of callbacks"),
            None => format!("is at {time} with {kibibytes} KiB queued for it"),
        };
        match line.is_cut {
            true => format!("{state} and has lost its connection"),
            false => format!("{state} and has made no call for {}", span(self.view.silence(actor))),
        }
    }

    fn cycle(&self, cycle: &[Slot]) -> String {
        let links = cycle.iter().zip(cycle.iter().cycle().skip(1)).take(NAMES_MAX).map(|(&waiter, &holder)| {
            format!("{} waits {} and is held by {}", self.name(waiter), self.object_of(waiter), self.name(holder))
        });
        let mut text = format!(" This is a cycle: {}", links.collect::<Vec<_>>().join("; "));
        if cycle.len() > NAMES_MAX {
            text += &format!("; and so on, back to {} after {} federates", self.name(cycle[0]), cycle.len());
        }
        text + "."
    }

    fn list(&self, slots: &[Slot]) -> String {
        let named = if slots.len() > NAMES_MAX { NAMES_MAX - 1 } else { slots.len() };
        let mut names: Vec<Cow<'_, str>> = slots[..named].iter().map(|slot| self.name(*slot)).collect();
        names.extend((named < slots.len()).then(|| format!("{} others", slots.len() - named).into()));
        match names.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
            _ => names.concat(),
        }
    }
}
