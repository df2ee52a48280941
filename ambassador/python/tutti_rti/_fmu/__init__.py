"""Runs a co-simulation FMU as a federate. `rti` starts this, with the federate's table of the file in TUTTI_FMU."""

import json
import os
import sys

from tutti_rti.errors import TuttiError

# The version of the instructions that this release reads.
_VERSION = 1


def main() -> None:
    """Runs the FMU to the end of the run, or exits with the reason why not."""
    instructions = json.loads(os.environ["TUTTI_FMU"])
    if instructions["version"] != _VERSION:
        sys.exit("error: `rti` and the Python package are of different releases; use the `rti` of the package")
    try:
        from tutti_rti._fmu import attributes, instance, variables
    except ModuleNotFoundError as missing:
        sys.exit(f"error: {missing.name} is missing: pip install 'tutti-rti[fmu]'")
    try:
        with instance.load(instructions) as fmu:
            (attributes if instructions["fom"] else variables).run(fmu, instructions)
    except TuttiError as error:
        sys.exit(f"error: {error}")
