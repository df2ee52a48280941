"""Tutti, an HLA run-time infrastructure: runs separate simulations as one.

- `tutti_rti.simpy` and `tutti_rti.salabim` couple models of those packages, and `tutti_rti.coupling` any other.
- `Federate` is a federate that speaks in names and values.
- `RtiAmbassador` has every service of IEEE 1516.1 under its standard name.
- `Server` is an RTI inside this process.
"""

from tutti_rti import _native, callbacks, enums, exceptions, vocabulary
from tutti_rti._ambassador import RtiAmbassador
from tutti_rti._federate import Event, EventKind, Federate
from tutti_rti._federate_ambassador import FederateAmbassador
from tutti_rti._native import Object, fom_module, read_fom_module
from tutti_rti._server import Server
from tutti_rti._typed import fom_type
from tutti_rti.errors import CouplingError, RTIException, TuttiError

__all__ = [
    "CouplingError",
    "Event",
    "EventKind",
    "Federate",
    "FederateAmbassador",
    "Object",
    "RTIException",
    "RtiAmbassador",
    "Server",
    "TuttiError",
    "callbacks",
    "enums",
    "exceptions",
    "fom_module",
    "fom_type",
    "read_fom_module",
    "vocabulary",
]
__version__ = _native.VERSION
