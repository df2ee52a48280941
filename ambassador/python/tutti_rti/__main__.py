"""The `rti` command."""

import json
import os
import signal
import sys

from tutti_rti import _native


def _git_origin() -> str | None:
    """The git URL from which pip installed this package, if it did."""
    from importlib import metadata  # Only here, as it is slow to load.

    try:
        origin = json.loads(metadata.distribution("tutti-rti").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    return str(origin["url"]) if "vcs_info" in origin else None


def main() -> None:
    """Runs the command in this process's arguments."""
    # Python's handler would keep Ctrl-C for when the command returns.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A federate whose command is `python` then has this package, even if the virtual environment is not activated.
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])
    if sys.argv[1:2] == ["new"] and (origin := _git_origin()):
        os.environ.setdefault("TUTTI_SDK", origin)
    # With -P, a model's file in the present folder cannot pass for a module.
    sys.exit(_native.run_command([sys.executable, "-P", "-m", "tutti_rti"], ["rti", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
