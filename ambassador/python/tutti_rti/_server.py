"""An RTI inside this process."""

from typing import Self

from tutti_rti import _native


class Server:
    """An RTI on threads of this process, for tests and notebooks. It runs until its `with` block ends.

    Args:
        grpc: `HOST:PORT` to listen on for gRPC. By default it is a free port of this machine alone.
        fedpro: The same for the Federate Protocol.
    """

    def __init__(self, *, grpc: str = "127.0.0.1:0", fedpro: str = "127.0.0.1:0") -> None:
        self._native = _native.Server(grpc, fedpro)

    @property
    def address(self) -> str:
        """What a federate connects to."""
        return self._native.address

    @property
    def fedpro_address(self) -> str:
        """What a federate connects to for the Federate Protocol."""
        return self._native.fedpro_address

    def stop(self) -> None:
        """Stops the RTI in good order. A second call does nothing."""
        self._native.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Server at {self.address}>"
