//! Logs and stores what the core reports.

use tracing::{info, warn};
use tutti_core::Event;

use crate::Error;
use crate::store::Store;

/// Names are fields, which the log's format escapes, and are part of a message only as the core has escaped them.
pub(super) fn handle(event: Event, store: Option<&mut Store>) -> Result<(), Error> {
    match event {
        Event::Created { federation } => info!(federation, "created"),
        Event::Destroyed { federation } => info!(federation, "destroyed"),
        Event::Joined { federation, federate, federate_type } => info!(federation, federate, federate_type, "joined"),
        Event::Resigned { federation, federate, reason: None } => info!(federation, federate, "resigned"),
        Event::Resigned { federation, federate, reason } => warn!(federation, federate, reason, "resigned by the RTI"),
        Event::Synchronized { federation, label } => tracing::debug!(federation, label, "synchronized"),
        Event::Saved { federation, label, bytes } => {
            store.map(|store| store.write_save(&federation, &label, &bytes)).transpose()?;
            info!(federation, label, bytes = bytes.len(), "saved");
        }
        Event::NotSaved { federation, label, reason } => warn!(federation, label, reason, "not saved"),
        Event::Restored { federation, label } => info!(federation, label, "restored"),
        Event::NotRestored { federation, label, reason } => warn!(federation, label, reason, "not restored"),
        Event::Miswired { federation, federate, warning, .. } => warn!(federation, federate, "{warning}"),
        Event::Traffic { .. } => {}
        Event::ServiceReport { federation, federate, line } => match store {
            Some(store) => store.append_service_report(&federation, &federate, &line)?,
            None => info!(federation, federate, report = line, "called a service"),
        },
    }
    Ok(())
}
