"""The body shop: it welds one car after another, and waits while the buffer is full."""

import itertools
import random

import simpy
from simpy.events import ProcessGenerator

from tutti_rti.simpy import Coupling


def body_shop(env: simpy.Environment, buffer: simpy.Store) -> ProcessGenerator:
    chance = random.Random("body")
    for number in itertools.count(1):
        car = {"name": f"car {number}", "colour": chance.choice(["red", "blue"])}
        yield env.timeout(chance.uniform(4, 8))
        yield buffer.put(car)


env = simpy.Environment()
site = Coupling(env, "federation.toml", "body")
env.process(body_shop(env, site.exit("out")))
site.run()
