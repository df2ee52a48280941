"""The paint shop: it paints each car, and cleans its guns when the colour changes."""

import random

import simpy
from simpy.events import ProcessGenerator


def paint_shop(env: simpy.Environment, buffer: simpy.Store) -> ProcessGenerator:
    chance = random.Random("paint")
    colour = "red"
    while True:
        car = yield buffer.get()
        if car["colour"] != colour:
            colour = car["colour"]
            yield env.timeout(5)
        yield env.timeout(chance.uniform(3, 7))
        print(f"{env.now:8.4f}  {car['name']} is {colour}")
