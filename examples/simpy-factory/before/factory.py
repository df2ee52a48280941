"""Both shops in one process, joined by a buffer for three cars."""

import simpy
from body import body_shop
from paint import paint_shop

env = simpy.Environment()
buffer = simpy.Store(env, capacity=3)
env.process(body_shop(env, buffer))
env.process(paint_shop(env, buffer))
env.run(until=120)
