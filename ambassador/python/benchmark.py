"""Lockstep between Python federates: Tutti's binding against that of HELICS, if it is installed.

Each federate is a process. In each step it sends 64 bytes to all the others, advances by one, and reads what came. The
contenders take turns, and the result is the median of each, in steps a second.
"""

import argparse
import contextlib
import importlib.util
import json
import multiprocessing
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tutti_rti import Federate, Server

PAYLOAD = bytes(range(64))
FOM = "objects.Thing.attributes.Payload = 'bytes'"
WARM_UP_STEPS = 50

# Does the step to a time, and gives the values that came.
Step = Callable[[int], list[bytes]]


@contextlib.contextmanager
def tutti_server(federates: int) -> Iterator[str]:
    with Server() as server:
        yield server.address


@contextlib.contextmanager
def tutti_federate(address: str, name: str, others: list[str]) -> Iterator[Step]:
    with Federate("lockstep", name, fom_text=FOM, rti=address, lookahead=1, timeout=60) as federate:
        federate.publish("Thing")
        federate.subscribe("Thing")
        thing = federate.register("Thing")
        federate.wait_for(*others)

        def step(to: int) -> list[bytes]:
            federate.update(thing, {"Payload": PAYLOAD}, at=to)
            return [values["Payload"] for event in federate.advance_to(to) if (values := event.values)]

        yield step


@contextlib.contextmanager
def helics_server(federates: int) -> Iterator[str]:
    import helics

    # Of its two ways to coordinate time, the global one is far faster for eight federates.
    settings = ["-f", str(federates), "--coretype", "tcp", "--globaltime", "--local_interface", "127.0.0.1"]
    program = Path(helics.__file__).parent / "install" / "bin" / "helics_broker"
    with subprocess.Popen([program, *settings], stdout=sys.stderr) as broker:
        try:
            yield "127.0.0.1"
        finally:
            broker.kill()


@contextlib.contextmanager
def helics_federate(address: str, name: str, others: list[str]) -> Iterator[Step]:
    import helics as h

    info = h.helicsCreateFederateInfo()
    h.helicsFederateInfoSetCoreTypeFromString(info, "tcp")
    h.helicsFederateInfoSetCoreInitString(info, f"--federates=1 --broker_address={address} --local_interface={address}")
    h.helicsFederateInfoSetTimeProperty(info, h.HELICS_PROPERTY_TIME_DELTA, 1.0)
    h.helicsFederateInfoSetFlagOption(info, h.HELICS_FLAG_UNINTERRUPTIBLE, True)
    federate = h.helicsCreateMessageFederate(name, info)
    endpoint = h.helicsFederateRegisterGlobalTargetedEndpoint(federate, f"to-{name}", "")
    for other in others:
        h.helicsEndpointAddDestinationTarget(endpoint, f"to-{other}")
    h.helicsFederateEnterExecutingMode(federate)

    def step(to: int) -> list[bytes]:
        # One that is stamped on the step itself can come a step late. No destination means the endpoint's targets.
        h.helicsEndpointSendBytesToAt(endpoint, PAYLOAD, "", to - 0.5)
        h.helicsFederateRequestTime(federate, to)
        values = []
        while h.helicsEndpointHasMessage(endpoint):
            values.append(h.helicsMessageGetBytes(h.helicsEndpointGetMessage(endpoint)))
        return values

    yield step
    h.helicsFederateDisconnect(federate)


CONTENDERS = {"tutti": (tutti_server, tutti_federate), "helics": (helics_server, helics_federate)}


def play(contender: str, address: str, name: str, names: list[str], count: int) -> float:
    """The seconds that one federate takes for `count` steps."""
    others = [other for other in names if other != name]
    with CONTENDERS[contender][1](address, name, others) as step:
        received = sum(step(to).count(PAYLOAD) for to in range(1, WARM_UP_STEPS + 1))
        began = time.perf_counter()
        received += sum(step(WARM_UP_STEPS + to).count(PAYLOAD) for to in range(1, count + 1))
        seconds = time.perf_counter() - began
    if received != (WARM_UP_STEPS + count) * len(others):
        raise RuntimeError(f"{name} of {contender} received {received} values")
    return seconds


def measure(contender: str, federates: int, count: int) -> float:
    names = [f"f{index}" for index in range(federates)]
    processes = ProcessPoolExecutor(federates, multiprocessing.get_context("spawn"))
    with CONTENDERS[contender][0](federates) as address, processes:
        playing = [processes.submit(play, contender, address, name, names, count) for name in names]
        return count / max(seconds.result() for seconds in playing)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--federates", type=int, default=2)
    parser.add_argument("--count", type=int, default=2000, help="the steps of one run")
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    contenders = ["tutti", "helics"] if importlib.util.find_spec("helics") else ["tutti"]
    runs = [[measure(name, options.federates, options.count) for name in contenders] for _ in range(options.runs)]
    rates = {name: round(statistics.median(run[index] for run in runs)) for index, name in enumerate(contenders)}
    print(json.dumps({"federates": options.federates, "per_second": rates}))


if __name__ == "__main__":
    main()
