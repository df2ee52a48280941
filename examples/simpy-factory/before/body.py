"""The body shop: it welds one car after another, and waits while the buffer is full."""

import itertools
import random

import simpy
from simpy.events import ProcessGenerator


def body_shop(env: simpy.Environment, buffer: simpy.Store) -> ProcessGenerator:
    chance = random.Random("body")
    for number in itertools.count(1):
        car = {"name": f"car {number}", "colour": chance.choice(["red", "blue"])}
        yield env.timeout(chance.uniform(4, 8))
        yield buffer.put(car)
