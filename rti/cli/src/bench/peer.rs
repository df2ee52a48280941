//! A federate of the benchmarks, which counts what it is given.

use tutti_ambassador::{
    AttributeHandle, Bytes, Callback, Exception, ObjectClassHandle, ResignAction, RtiAmbassador, fom_module,
};

const PAYLOAD: [u8; 64] = [1; 64];
pub(super) const TAG: &str = "t";

pub(super) fn payload() -> Bytes {
    Bytes::from_static(&PAYLOAD)
}

pub(super) fn create(rti: &RtiAmbassador, federation: &str) -> Result<(), Exception> {
    rti.create_federation_execution(federation, fom_module("bench.toml", include_str!("bench.toml"))?)
}

pub(super) struct Peer {
    pub rti: RtiAmbassador,
    /// Reflections and interactions.
    pub received: u64,
    pub discovered: u64,
}

impl Peer {
    pub fn join(address: &str, federation: &str, index: usize) -> Result<Self, Exception> {
        let rti = RtiAmbassador::connect(address)?;
        rti.join_federation_execution_with_name(format!("f{index}"), "bench", federation)?;
        Ok(Self { rti, received: 0, discovered: 0 })
    }

    pub fn attribute(&self, class: &str, name: &str) -> Result<(ObjectClassHandle, AttributeHandle), Exception> {
        let class = self.rti.get_object_class_handle(class)?;
        Ok((class, self.rti.get_attribute_handle(class, name)?))
    }

    /// Regulates with a lookahead of 1, and is constrained.
    pub fn use_time(&mut self) -> Result<(), Exception> {
        self.rti.enable_time_regulation(1.0)?;
        self.granted()?;
        self.rti.enable_time_constrained()?;
        self.granted().map(drop)
    }

    /// Takes one callback, and gives the time if it is a grant.
    pub fn take(&mut self) -> Result<Option<f64>, Exception> {
        match self.rti.next_callback(None)? {
            Some(Callback::ReflectAttributeValues { .. } | Callback::ReceiveInteraction { .. }) => self.received += 1,
            Some(Callback::DiscoverObjectInstance { .. }) => self.discovered += 1,
            Some(
                Callback::TimeAdvanceGrant { time }
                | Callback::TimeRegulationEnabled { time }
                | Callback::TimeConstrainedEnabled { time },
            ) => return Ok(Some(time.to_f64())),
            _ => {}
        }
        Ok(None)
    }

    pub fn granted(&mut self) -> Result<f64, Exception> {
        loop {
            if let Some(time) = self.take()? {
                return Ok(time);
            }
        }
    }

    pub fn receive_until(&mut self, count: u64) -> Result<(), Exception> {
        while self.received < count {
            self.take()?;
        }
        Ok(())
    }

    /// Fails unless it has been given exactly this many messages, with none left to come.
    pub fn check_received(&mut self, expected: u64) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        self.rti.query_logical_time()?;
        while let Some(callback) = self.rti.next_callback(Some(std::time::Duration::ZERO))? {
            let is_message =
                matches!(callback, Callback::ReflectAttributeValues { .. } | Callback::ReceiveInteraction { .. });
            self.received += u64::from(is_message);
        }
        match self.received == expected {
            true => Ok(()),
            false => Err(format!("a federate received {} messages, and should have {expected}", self.received).into()),
        }
    }

    pub fn leave(&self) -> Result<(), Exception> {
        self.rti.resign_federation_execution(ResignAction::DeleteObjectsThenDivest)
    }
}
