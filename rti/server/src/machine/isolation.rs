//! A bug that panics in one federation ends that federation, and no other.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tutti_core::{Rti, SessionId};
use tutti_proto::{Exception, ExceptionKind};

use super::Machine;

const REASON: &str = "a bug in the RTI ended this federation; the RTI's log has the details";

impl Machine {
    /// Runs the core. If it panics, the federation that was acting ends, or else that of the session it acted for.
    pub(super) fn isolated<T>(
        &mut self,
        session: Option<SessionId>,
        work: impl FnOnce(&mut Rti) -> T,
    ) -> Result<T, Exception> {
        catch_unwind(AssertUnwindSafe(|| work(&mut self.rti))).map_err(|_| {
            let interrupted = self.rti.take_interrupted();
            if let Some(federation) = interrupted.or_else(|| Some(self.rti.names(session?)?.0.to_owned())) {
                tracing::error!(federation, "a bug in the RTI ended a federation; please report the panic above");
                self.rti.drop_federation(&federation, REASON);
            }
            ExceptionKind::RTIinternalError.because(REASON)
        })
    }
}

#[cfg(test)]
mod tests {
    use tutti_core::{Limits, Peer, WallTime};
    use tutti_proto::{Call, Callback};

    use super::*;

    const NOW: WallTime = WallTime(0);

    /// Session 0 is in `a`, and session 1 in `b`.
    fn two_federations() -> Machine {
        let mut machine = Machine::new(Limits::default());
        for (session, name) in [(SessionId(0), "a"), (SessionId(1), "b")] {
            machine.rti.open(session, Peer::default());
            let calls = [
                Call::Connect { credentials: None, rti_configuration: None },
                Call::CreateFederationExecution {
                    federation_name: name.into(),
                    fom_modules: vec![tutti_ambassador::fom_module("f.toml", "[interactions.Ping]").unwrap()],
                    logical_time_implementation_name: None,
                    mim_module: None,
                },
                Call::JoinFederationExecution {
                    federate_type: "test".into(),
                    federation_name: name.into(),
                    additional_fom_modules: Vec::new(),
                    federate_name: None,
                },
            ];
            calls.into_iter().for_each(|call| drop(machine.rti.handle_call(NOW, session, call).unwrap()));
        }
        machine
    }

    #[test]
    fn a_panic_ends_only_its_own_federation() {
        let in_a_call: fn(&mut Rti) = |_| panic!("a bug");
        // As in a join, a timer or an operator's command, where no session leads to the federation.
        let for_nobody: fn(&mut Rti) = |rti| rti.panic_within("a");
        for (session, work) in [(Some(SessionId(0)), in_a_call), (None, for_nobody)] {
            let mut machine = two_federations();
            assert_eq!(machine.isolated(session, work).unwrap_err().details, REASON);
            let (told, callback) = machine.rti.poll_callback().unwrap();
            assert!(told == SessionId(0) && matches!(*callback, Callback::ConnectionLost { .. }));
            assert!(machine.rti.names(SessionId(0)).is_none());
            // A later panic outside any federation is not blamed on one.
            machine.rti.handle_call(NOW, SessionId(1), Call::QueryLogicalTime {}).unwrap();
            assert!(machine.isolated(None, in_a_call).is_err());
            assert_eq!(machine.rti.names(SessionId(1)).unwrap().0, "b");
        }
    }
}
