//! The options of a run in real time.

use std::path::PathBuf;
use std::time::SystemTime;

use tutti_csp::Plan;

use crate::Failure;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct RealTime {
    /// Keep to the wall clock, with this much simulated time in one second
    #[arg(long, value_name = "RATE", value_parser = super::options::tick)]
    pace: Option<f64>,
    /// Have this activity's controller do its jobs, or with `all` every activity's; the pace is then 1 by default
    #[arg(long, value_name = "ACTIVITY", value_delimiter = ',')]
    control: Vec<String>,
    /// Write the live input to this new file, rather than to one named by the time
    #[arg(long, value_name = "FILE")]
    record_input: Option<PathBuf>,
    /// Repeat the run whose live input is in this file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["control", "record_input"])]
    replay_input: Option<PathBuf>,
}

impl RealTime {
    pub fn apply(&self, plan: &mut Plan) -> Result<(), Failure> {
        plan.control(&self.control)?;
        self.replay_input.iter().try_for_each(|path| plan.replay_input(path))?;
        if let Some(pace) = self.pace.or((!self.control.is_empty()).then_some(1.0)) {
            plan.set_pace(pace)?;
        }
        if plan.takes_live_input() {
            let now = SystemTime::UNIX_EPOCH.elapsed()?.as_millis();
            plan.record_input(self.record_input.clone().unwrap_or_else(|| format!("live-input-{now}.jsonl").into()));
        } else if self.record_input.is_some() {
            return Err(crate::usage(
                "there is no input to record: that takes --control, or --pace and a live federate",
            ));
        }
        Ok(())
    }
}
