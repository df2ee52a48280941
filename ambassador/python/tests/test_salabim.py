"""For each reference model, a split salabim model against the same code in one plain salabim environment."""

import itertools
import random
import threading
from concurrent.futures import wait

import pytest
import salabim as sim
from support import federation_file, one_link, run_split, start_split
from test_simpy import sharing

from tutti_rti import CouplingError
from tutti_rti.salabim import Coupling

SETTING_UP = threading.Lock()


def environment(yieldless=True):
    # salabim sets one up through a global.
    with SETTING_UP:
        return sim.Environment(yieldless=yieldless, random_seed="")


def couple(*arguments, **options):
    return Coupling(environment(), *arguments, **options)


class Unsplit:
    """Gives every model the one store, resource and state of plain salabim."""

    def __init__(self, capacity=sim.inf, yieldless=True):
        self.env = env = environment(yieldless)
        store, units = sim.Store("store", capacity=capacity, env=env), sim.Resource("units", 2, env=env)
        alarm, pace = sim.State("alarm", env=env), sim.State("pace", value=3, env=env)
        self.exit = self.queue = lambda name, make=None: store
        self.resource, self.event, self.variable = (lambda _: units), (lambda _: alarm), (lambda _: pace)

    def run(self, models):
        logs = {name: [] for name in models}
        for name, model in models.items():
            model(self, logs[name])
        self.env.run(till=100)
        assert all(len(log) > 5 for log in logs.values())
        return logs


def model(component, opens, seed):
    return lambda site, log: component(env=site.env, log=log, chance=random.Random(seed), port=opens(site))


class Part(sim.Component):
    def setup(self, weight):
        self.weight = weight


class Producer(sim.Component):
    def process(self, log, chance, port):
        for number in itertools.count():
            self.hold(chance.expovariate(1))
            part = Part(f"part#{number}", env=self.env, weight=chance.random())
            part.colour = "red"
            self.to_store(port, part)
            log.append((self.env.now(), number, self.failed()))


class Consumer(sim.Component):
    def process(self, log, chance, port):
        while True:
            part = self.from_store(port)
            log.append((self.env.now(), type(part), part.name(), part.weight, part.colour))
            self.hold(chance.expovariate(0.9))
            log.append(len(port))


def line(producer, consumer):
    return {
        "a": model(producer, lambda site: site.exit("out"), 1),
        "b": model(consumer, lambda site: site.queue("in", make=Part), 2),
    }


@pytest.mark.parametrize(("capacity", "queue"), [(sim.inf, ""), (2, "capacity = 2")])
def test_entity_transfer(server, tmp_path, capacity, queue):
    models = line(Producer, Consumer)
    assert run_split(couple, server, federation_file(tmp_path, one_link(queue)), models) == Unsplit(capacity).run(
        models
    )


def test_a_model_that_yields_and_stands_by(server, tmp_path):
    class YieldingProducer(sim.Component):
        def process(self, log, chance, port):
            while True:
                yield self.hold(chance.expovariate(1))
                yield self.to_store(port, Part("part", env=self.env, weight=chance.random()))
                log.append(self.env.now())

    class PollingConsumer(sim.Component):
        def process(self, log, chance, port):
            while True:
                while not len(port):
                    yield self.standby()
                log.append((self.env.now(), port.pop().weight))
                yield self.hold(chance.expovariate(1))

    models, file = line(YieldingProducer, PollingConsumer), federation_file(tmp_path, one_link("capacity = 2"))
    split = run_split(lambda *given, **more: Coupling(environment(False), *given, **more), server, file, models)
    assert split == Unsplit(2, yieldless=False).run(models)


class Worker(sim.Component):
    def process(self, log, chance, port):
        while True:
            self.hold(chance.expovariate(2))
            self.request(port, fail_delay=chance.expovariate(1))
            log.append((self.env.now(), self.failed()))
            if not self.failed():
                self.hold(chance.expovariate(0.5))
                self.release(port)


class Alarmist(sim.Component):
    def process(self, log, chance, port):
        while True:
            self.wait(port, fail_delay=chance.expovariate(0.3))
            log.append((self.env.now(), self.failed()))
            if self.failed():
                port.trigger()
            self.hold(chance.random())


class Pacer(sim.Component):
    def process(self, log, chance, port):
        while True:
            self.hold(port() * chance.random())
            port.set((port() + chance.random()) % 4)
            log.append((self.env.now(), port()))


@pytest.mark.parametrize(
    ("component", "opens", "keys", "head"),
    [
        (Worker, lambda site: site.resource("fitters"), 'resources = ["fitters"]', "resources.fitters = 2"),
        (Alarmist, lambda site: site.event("alarm"), 'raises = ["alarm"]\nhears = ["alarm"]', ""),
        (Pacer, lambda site: site.variable("pace"), 'sets = ["pace"]\nreads = ["pace"]', "variables.pace = 3"),
    ],
    ids=["B.1", "C.1", "D.1"],
)
def test_what_is_shared(server, tmp_path, component, opens, keys, head):
    models = {name: model(component, opens, name) for name in "abcd"}
    file = federation_file(tmp_path, sharing(keys, "abcd", head))
    assert run_split(couple, server, file, models) == Unsplit().run(models)


def test_simultaneous_senders_go_by_priority_up_to_and_including_the_end(server, tmp_path):
    class Sender(sim.Component):
        def process(self, out, urgency):
            self.to_store(out, Part(self.name(), env=self.env, weight=0), request_priority=urgency)

    class Taker(sim.Component):
        def process(self, log, chance, port):
            while True:
                log.append((self.from_store(port).name(), self.env.now()))

    def send(site, log):
        out = site.exit("out")
        for name, urgency in [("a", 2), ("c", 1), ("b", 1)]:
            Sender(name, env=site.env, at=100, out=out, urgency=urgency)

    models = {"a": send, "b": model(Taker, lambda site: site.queue("in"), 0)}
    arrived = run_split(couple, server, federation_file(tmp_path, one_link("capacity = 1")), models)["b"]
    assert arrived == [("b", 100), ("c", 100), ("a", 100)]


def test_giving_up_an_offer_is_refused(server, tmp_path):
    class Impatient(sim.Component):
        def process(self, log, chance, port):
            while True:
                self.to_store(port, Part(env=self.env, weight=0), fail_delay=1)

    models = {"a": model(Impatient, lambda site: site.exit("out"), 0), "b": lambda site, log: site.queue("in")}
    running = start_split(couple, server, federation_file(tmp_path, one_link("capacity = 1")), models)
    with pytest.raises(CouplingError, match="cannot be taken back"):
        running["a"].result()
    wait(running.values())
