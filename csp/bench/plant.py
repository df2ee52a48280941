"""Times a plant as processes under `rti run`, beside the same plant in one SimPy process.

    python csp/bench/plant.py target/release/rti examples/engine-plant/federation.toml --until 200000 [--capacity 3]

The SimPy model is built from the same files, in SimPy's usual style and with no statistics but the count of what ships.
"""

import argparse
import itertools
import json
import math
import random
import statistics
import subprocess
import time
import tomllib
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import simpy

Table = dict[str, Any]
Process = Generator[simpy.Event, Any, None]


def series(given: Any) -> Callable[[], float]:
    if not isinstance(given, dict):
        return itertools.cycle(given if isinstance(given, list) else [given]).__next__
    ((form, p),) = given.items()
    if form == "lognormal":
        sigma = math.sqrt(math.log(1 + (p[1] / p[0]) ** 2))
        mu = math.log(p[0]) - sigma**2 / 2
        return lambda: random.lognormvariate(mu, sigma)
    forms: dict[str, Callable[[], float]] = {
        "exponential": lambda: random.expovariate(1 / p),
        "uniform": lambda: random.uniform(p[0], p[1]),
        "triangular": lambda: random.triangular(p[0], p[2], p[1]),
        "normal": lambda: abs(random.gauss(p[0], p[1])),
    }
    return forms[form]


class Plant:
    def __init__(self, path: Path, capacity: int | None) -> None:
        federation = tomllib.loads(path.read_text())
        self.env, self.shipped = simpy.Environment(), 0
        files = {name: path.parent / federate["model"] for name, federate in federation["federates"].items()}
        models = {name: tomllib.loads(file.read_text()) for name, file in files.items()}
        linked = {link["to"] for link in federation["links"]}
        self.stores: dict[str, simpy.Store] = {}
        for name, model in models.items():
            for queue, table in model["queues"].items():
                bound = capacity if capacity and f"{name}.{queue}" in linked else table.get("capacity", math.inf)
                self.stores[f"{name}.{queue}"] = simpy.Store(self.env, bound)
        self.stores |= {link["from"]: self.stores[link["to"]] for link in federation["links"]}
        for name, model in models.items():
            for table in model.get("sources", {}).values():
                self.env.process(self.source(name, table))
            for table in model["activities"].values():
                self.env.process(self.activity(name, table))

    def source(self, federate: str, table: Table) -> Process:
        store, gap = self.stores[f"{federate}.{table['to']}"], series(table["every"])
        for number in itertools.count():
            store.put(number)
            yield self.env.timeout(gap())

    def activity(self, federate: str, table: Table) -> Process:
        first, *others = (self.stores[f"{federate}.{queue}"] for queue in table["from"])
        chances = table["to"]["chance"] if isinstance(table["to"], dict) else {table["to"]: 1}
        targets, weights = [self.stores.get(f"{federate}.{name}") for name in chances], list(chances.values())
        breakdowns = table.get("breakdowns", {"after": math.inf, "repair": 0})
        duration, after, repair = series(table["duration"]), series(breakdowns["after"]), series(breakdowns["repair"])
        life = after()
        while True:
            entity = yield first.get()
            for store in others:
                yield store.get()
            work = duration()
            life -= work
            while life < 0:
                work, life = work + repair(), life + after()
            yield self.env.timeout(work)
            target = targets[0] if len(targets) == 1 else random.choices(targets, weights)[0]
            if target is None:
                self.shipped += 1
            else:
                yield target.put(entity)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rti")
    parser.add_argument("federation", type=Path)
    parser.add_argument("--until", type=float, required=True)
    parser.add_argument("--capacity", type=int, help="bound every queue that a link feeds")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", nargs="+", default=["simpy", "control", "permission", "sequential"], metavar="NAME")
    options = parser.parse_args()
    command = [options.rti, "run", str(options.federation), "--json", "--until", str(options.until)]
    if options.capacity:
        links = tomllib.loads(options.federation.read_text())["links"]
        command += [f"--set={link['to']}.capacity={options.capacity}" for link in links]

    def run(name: str) -> tuple[int, int]:
        """How many entities shipped, and how many round trips that took."""
        if name == "simpy":
            plant = Plant(options.federation, options.capacity)
            plant.env.run(math.nextafter(options.until, math.inf))
            return plant.shipped, 0
        flags = ["--sequential"] if name == "sequential" else ["--ordering", name]
        (scenario,) = json.loads(subprocess.run(command + flags, check=True, capture_output=True).stdout)["scenarios"]
        sinks = (row["measures"]["exited"]["mean"] for row in scenario["elements"] if row["kind"] == "sink")
        return int(sum(sinks)), scenario["round_trips"]

    seconds: dict[str, list[float]] = {name: [] for name in options.only}
    counts = {}
    for _, name in itertools.product(range(options.runs), options.only):
        began = time.perf_counter()
        counts[name] = run(name)
        seconds[name].append(time.perf_counter() - began)
    base = statistics.median(seconds[options.only[0]])
    print(f"{'':12}{'seconds':>9}{'least':>9}{'most':>9}{'speed':>9}{'shipped':>10}{'round trips':>13}")
    for name, times in seconds.items():
        middle, (shipped, trips) = statistics.median(times), counts[name]
        print(f"{name:12}{middle:9.2f}{min(times):9.2f}{max(times):9.2f}{base / middle:9.2f}{shipped:10}{trips:13}")


if __name__ == "__main__":
    main()
