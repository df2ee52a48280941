//! A flag and a variable for each limit.

use std::time::Duration;

use clap::{Arg, ArgMatches, Command};
use tutti_server::Limits;

const HEADING: &str = "Limits";
const TIMEOUT: &str = "handshake_timeout";
const UNITS: [(&str, usize); 6] =
    [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10), ("GB", 1_000_000_000), ("MB", 1_000_000), ("kB", 1000)];

/// A limit's name, what it counts, and where it is kept.
type Row = (&'static str, &'static str, fn(&mut Limits) -> &mut usize);

macro_rules! rows {
    ($($(@$part:ident)? $name:ident $help:literal)*) => {
        &[$((stringify!($name), $help, |limits| &mut limits$(.$part)?.$name)),*]
    };
}

const ROWS: &[Row] = rows! {
    frame_bytes_max "Bytes in one call"
    value_bytes_max "Bytes in one value or tag of an update or an interaction"
    queued_bytes_slow "Bytes waiting for one federate at which its senders are slowed"
    queued_bytes_max "Bytes waiting for one federate at which a sender that cannot be slowed is refused"
    connections_max "Sessions at once, those waiting to resume included"
    handshakes_max "Sockets, and sessions, that have not yet connected"
    @federation federations_max "Federation executions at once"
    @federation federates_max "Federates joined to one federation"
    @federation objects_max "Object instances in one federation, and likewise its reserved names"
    @federation regions_max "Regions in one federation"
    @federation synchronization_points_max "Synchronization points pending in one federation"
    @federation name_bytes_max "Bytes in a name, type or label"
    @federation fom_bytes_max "Bytes in all the FOM modules of one federation"
    @federation retractions_max "Retractable messages remembered for one federate"
    @federation saves_max "Saves that one federation keeps in memory"
};

pub(super) struct Options(pub Limits);

fn flag(name: &'static str, help: &'static str) -> Arg {
    let variable = format!("TUTTI_{}", name.to_ascii_uppercase());
    Arg::new(name).long(name.replace('_', "-")).env(variable).help(help).help_heading(HEADING)
}

impl clap::Args for Options {
    fn augment_args(command: Command) -> Command {
        let mut defaults = Limits::default();
        let timeout = flag(TIMEOUT, "How long a socket or a session may take to connect").value_name("SECONDS");
        let timeout = timeout.default_value(defaults.handshake_timeout.as_secs().to_string()).value_parser(patience);
        let counts = ROWS.iter().map(|(name, help, field)| {
            let default = *field(&mut defaults);
            match name.contains("bytes") {
                true => flag(name, help).value_name("SIZE").default_value(show_size(default)).value_parser(size),
                false => flag(name, help).value_name("N").default_value(default.to_string()).value_parser(count),
            }
        });
        command.args(counts).arg(timeout)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Options {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Self(Limits::default());
        options.update_from_arg_matches(matches).map(|()| options)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        const HAS_DEFAULT: &str = "every limit has a default";
        for (name, _, field) in ROWS {
            *field(&mut self.0) = *matches.get_one(name).expect(HAS_DEFAULT);
        }
        self.0.handshake_timeout = *matches.get_one(TIMEOUT).expect(HAS_DEFAULT);
        Ok(())
    }
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.trim().parse().ok().filter(|count| *count > 0).ok_or("give a whole number, 1 or more")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let with_unit = UNITS.iter().find_map(|(unit, bytes)| Some((text.strip_suffix(unit)?, *bytes)));
    let (number, unit) = with_unit.unwrap_or((text, 1));
    let bytes = count(number).ok().and_then(|number| number.checked_mul(unit));
    bytes.ok_or("give a whole number of bytes, 1 or more, or of kB, MB, GB, KiB, MiB or GiB")
}

fn show_size(bytes: usize) -> String {
    let (unit, size) = UNITS.into_iter().find(|(_, size)| bytes.is_multiple_of(*size)).unwrap_or(("", 1));
    format!("{}{unit}", bytes / size)
}

fn patience(text: &str) -> Result<Duration, &'static str> {
    super::seconds(text).ok().filter(|patience| !patience.is_zero()).ok_or("give a number of seconds, more than 0")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_limit_has_a_flag_and_is_documented_with_its_default() {
        let page = include_str!("../../../../docs/limits.md");
        let fields = format!("{:#?}", Limits::default());
        let names = fields.lines().filter(|line| !line.ends_with('{')).filter_map(|line| line.trim().split_once(':'));
        let command = <Options as clap::Args>::augment_args(Command::new("serve"));
        for (name, _) in names {
            let flag = command.get_arguments().find(|flag| flag.get_id() == name).expect(name);
            let row = format!("| `{name}` | {} |", flag.get_default_values()[0].display());
            assert!(page.contains(&row), "docs/limits.md lacks {row}");
        }
    }

    #[test]
    fn sizes_take_units() {
        assert_eq!(["7", "64MB", "64 MiB"].map(size), [Ok(7), Ok(64_000_000), Ok(64 << 20)]);
        for wrong in ["", "0", "-1", "1.5MB", "MB", "1TB", "99999999999999GiB"] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }
}
