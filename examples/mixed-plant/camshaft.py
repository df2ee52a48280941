"""The camshaft line, in salabim."""

from itertools import cycle

import salabim as sim

from tutti_rti.salabim import Coupling

env = sim.Environment()
site = Coupling(env, "federation.toml", "camshaft")


class Supply(sim.Component):
    def process(self, raw: sim.Store, gaps: list[int]) -> None:
        for number, gap in enumerate(cycle(gaps), 1):
            blank = sim.Component(f"camshaft_blank#{number}")
            site.record("camshaft_blank", "create", blank)
            self.to_store(raw, blank)
            self.hold(gap)


class Machine(sim.Component):
    def process(self, before: sim.Store, after: sim.Store, durations: list[int]) -> None:
        for duration in cycle(durations):
            part = self.from_store(before)
            site.record(self.name(), "start", part)
            self.hold(duration)
            site.record(self.name(), "end", part)
            site.set_state(self.name(), "blocked")
            self.to_store(after, part)
            site.set_state(self.name(), "starved")


raw, roughed, finished = sim.Store("raw"), sim.Store("roughed", capacity=2), sim.Store("finished", capacity=2)
Supply(raw=raw, gaps=[9, 10, 6, 10, 12, 8, 9])
Machine("rough", before=raw, after=roughed, durations=[9, 10, 5, 5, 11, 7, 7, 8, 5, 5, 6])
Machine("finish", before=roughed, after=finished, durations=[8, 7, 11, 12, 4])
Machine("wash", before=finished, after=site.exit("out"), durations=[7, 4, 8, 3, 8, 5, 6, 8, 9, 3, 3])
site.run()
