"""The standard level."""

import contextlib
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Self

from tutti_rti import _native
from tutti_rti._address import rti_address
from tutti_rti._federate_ambassador import FederateAmbassador
from tutti_rti._services.data_distribution import DataDistributionServices
from tutti_rti._services.declaration import DeclarationServices
from tutti_rti._services.federation import FederationServices
from tutti_rti._services.object import ObjectServices
from tutti_rti._services.ownership import OwnershipServices
from tutti_rti._services.support import SupportServices
from tutti_rti._services.time import TimeServices
from tutti_rti.callbacks import Callback, ConnectionLost
from tutti_rti.vocabulary import Credentials, RtiConfiguration

_STOP_CHECK_SECONDS = 0.1


class RtiAmbassador(
    FederationServices,
    DeclarationServices,
    ObjectServices,
    OwnershipServices,
    TimeServices,
    DataDistributionServices,
    SupportServices,
):
    """A connection to an RTI, with every service of IEEE 1516.1-2025 under its standard name. Any thread may use it.

    Updates and interactions return at once. If one fails, the next call that waits raises its exception.
    With `wait=True` one waits for its own answer, and gives its retraction handle. With `wait=False` a request to
    advance does not wait for its answer, and a step is then one frame each way.

    Args:
        address: `HOST[:PORT]` for gRPC, or `fedpro://HOST[:PORT]` for the Federate Protocol.
            The default is `TUTTI_RTI`, which `rti run` sets, or else `localhost`.
        timeout: The seconds after which a call raises `TimedOut`. It may still be carried out.
        wait_for_rti: The seconds for which to keep trying if the RTI is not up yet.
        credentials: Proof of who is connecting.
        configuration: Settings for the RTI.
    """

    def __init__(
        self,
        address: str | None = None,
        *,
        timeout: float | None = None,
        wait_for_rti: float = 0,
        credentials: Credentials | None = None,
        configuration: RtiConfiguration | None = None,
    ) -> None:
        connector = _native.Connector(rti_address(address), wait_for_rti, timeout, credentials, configuration)
        self._native = _native.Ambassador(connector)

    @classmethod
    def _around(cls, native: _native.Ambassador) -> Self:
        ambassador = cls.__new__(cls)
        ambassador._native = native
        return ambassador

    def next_callback(self, timeout: float | None = None) -> Callback | None:
        """Waits for the next callback. It gives none if `timeout` seconds pass first."""
        return self._native.next_callback(timeout)[0]

    def callbacks(self, timeout: float | None = None) -> Iterator[Callback]:
        """Each callback as it comes, until the connection is lost or none comes for `timeout` seconds."""
        while (callback := self.next_callback(timeout)) is not None:
            yield callback
            if isinstance(callback, ConnectionLost):
                return

    def evoke_callback(self, federate: FederateAmbassador, timeout: float) -> bool:
        """Waits up to `timeout` seconds for one callback, and passes it to `federate`. Says whether more have come."""
        callback, has_more = self._native.next_callback(timeout)
        if callback is not None:
            federate.callback(callback)
        return has_more

    def evoke_multiple_callbacks(self, federate: FederateAmbassador, minimum: float, maximum: float) -> bool:
        """Evokes for at least `minimum` seconds, and then while there are more, up to `maximum`. Says if there are."""
        began = time.monotonic()
        spent = 0.0
        while True:
            has_more = self.evoke_callback(federate, max(minimum - spent, 0))
            spent = time.monotonic() - began
            if spent >= (max(minimum, maximum) if has_more else minimum):
                return has_more

    @contextlib.contextmanager
    def deliver_immediately(self, federate: FederateAmbassador) -> Iterator[None]:
        """Passes each callback to `federate` as it comes, on another thread, for the length of a `with` block.

        An exception on that thread ends the delivery, and is raised when the block ends.
        """
        stop = threading.Event()

        def deliver() -> None:
            while not stop.is_set():
                self.evoke_callback(federate, _STOP_CHECK_SECONDS)

        with ThreadPoolExecutor(1, "tutti-callbacks") as thread:
            delivery = thread.submit(deliver)
            try:
                yield
            finally:
                stop.set()
                delivery.result()

    def enable_callbacks(self) -> None:
        """Lets callbacks be delivered again."""
        self._native.enable_callbacks(True)

    def disable_callbacks(self) -> None:
        """Holds callbacks back. None is lost."""
        self._native.enable_callbacks(False)

    def flush(self) -> None:
        """Sends the calls that did not wait now, not in about a millisecond."""
        self._native.flush()

    @property
    def frames_sent(self) -> int:
        """How often it has written to the RTI."""
        return self._native.frames_sent()

    def close(self) -> None:
        """Closes the connection. A federate that is still joined is resigned by its automatic resign directive."""
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
