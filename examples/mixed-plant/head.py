"""The cylinder-head line, in SimPy."""

from collections.abc import Generator
from itertools import cycle
from typing import Any

import simpy

from tutti_rti.simpy import Coupling

Process = Generator[simpy.Event, Any, None]

env = simpy.Environment()
site = Coupling(env, "federation.toml", "head")


def supply(raw: simpy.Store, gaps: list[int]) -> Process:
    for number, gap in enumerate(cycle(gaps), 1):
        blank = {"name": f"head_blank#{number}"}
        site.record("head_blank", "create", blank)
        yield raw.put(blank)
        yield env.timeout(gap)


def machine(name: str, before: simpy.Store, after: simpy.Store, durations: list[int]) -> Process:
    for duration in cycle(durations):
        part = yield before.get()
        site.record(name, "start", part)
        yield env.timeout(duration)
        site.record(name, "end", part)
        site.set_state(name, "blocked")
        yield after.put(part)
        site.set_state(name, "starved")


raw, roughed, finished = simpy.Store(env), simpy.Store(env, 2), simpy.Store(env, 2)
env.process(supply(raw, [11, 10, 11, 7, 8]))
env.process(machine("rough", raw, roughed, [10, 8, 11, 10, 11, 11, 11]))
env.process(machine("finish", roughed, finished, [5, 6, 9, 8, 5, 9, 10, 6, 12, 10, 11]))
env.process(machine("wash", finished, site.exit("out"), [3, 3, 5, 8, 6, 7, 5]))
site.run()
