"""A SimPy model that opens the valve, and shuts it when the tank is full."""

from collections.abc import Generator

import simpy

from tutti_rti.simpy import Coupling

env = simpy.Environment()
site = Coupling(env)
flow, tank = site.variable("flow"), site.variable("tank")


def fill() -> Generator[simpy.Event, object, None]:
    yield env.timeout(1)
    flow.value = 1.5
    while not tank.value["is_full"]:
        yield tank.changed()
    flow.value = 0
    print(f"the tank is full at {env.now}")


env.process(fill())
site.run()
print(f"its last level is {tank.value['level']}")
