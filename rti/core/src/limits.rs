//! How much the RTI will hold.

use serde::{Deserialize, Serialize};
use tutti_proto::{Exception, ExceptionKind};

/// Past a limit a call is refused with an exception that names it, and nothing changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// Federation executions at once. The default is 1,024.
    pub federations_max: usize,
    /// Federates joined to one federation. The default is 10,000, and more than 65,535 count as that.
    pub federates_max: usize,
    /// Object instances in one federation, and likewise its reserved names. The default is 5,000,000.
    pub objects_max: usize,
    /// Regions in one federation. The default is 1,000,000.
    pub regions_max: usize,
    /// Synchronization points pending in one federation. The default is 10,000.
    pub synchronization_points_max: usize,
    /// Bytes in a name, type or label. The default is 1,024.
    pub name_bytes_max: usize,
    /// Bytes in all the FOM modules of one federation. The default is 64 MiB.
    pub fom_bytes_max: usize,
    /// How many retractable messages, and receivers of them, are remembered for one federate. Past it the oldest can no
    /// longer be retracted, and sending goes on. The default is 65,536.
    pub retractions_max: usize,
    /// Saves that one federation keeps in memory. Past it the oldest is forgotten, and can be restored only if it is
    /// offered again. The default is 16.
    pub saves_max: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            federations_max: 1024,
            federates_max: 10_000,
            objects_max: 5_000_000,
            regions_max: 1_000_000,
            synchronization_points_max: 10_000,
            name_bytes_max: 1024,
            fom_bytes_max: 64 << 20,
            retractions_max: 65_536,
            saves_max: 16,
        }
    }
}

impl Limits {
    pub(crate) fn check_name(&self, name: &str) -> Result<(), Exception> {
        check(name.len(), self.name_bytes_max, "bytes in a name", "name_bytes_max")
    }
}

/// Refuses if there would be `wanted` of something, of which `limit` are allowed.
pub(crate) fn check(wanted: usize, limit: usize, what: &str, setting: &str) -> Result<(), Exception> {
    if wanted > limit {
        let details = format!("that would make {wanted} {what}, and this RTI's limit ({setting}) is {limit}");
        return Err(ExceptionKind::RTIinternalError.because(details));
    }
    Ok(())
}
