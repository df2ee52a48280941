"""Where the RTI is."""

import os


def rti_address(given: str | None) -> str:
    """The address that was given, or else the one that `rti run` has set, or else this machine's."""
    return given or os.environ.get("TUTTI_RTI") or "localhost"
