"""Models full of ties, against a referee that applies the rule of docs/simpy.md within one SimPy environment."""

import itertools
import random

import pytest
import simpy
from support import federation_file, run_split
from test_simpy import collector, couple, one_link, sender

NAMES = ["a", "b", "c"]
CAPACITIES = {"a": None, "b": 1, "c": 2}
UNITS = 2
UNTIL = 60


class Referee:
    """Runs all own events of a time, and then rounds until nothing is left to do."""

    def __init__(self):
        self.env = simpy.Environment()
        self.stores = {name: simpy.Store(self.env) for name in NAMES}
        self.offers = {name: [] for name in NAMES}
        self.requests, self.writes, self.next_round = [], [], []
        self.free = UNITS
        self.values = dict.fromkeys(NAMES, 0)
        self.alarm = self.env.event()
        self.numbers = itertools.count()

    def rank(self, federate, priority, by):
        return (self.env.now, priority, by, federate, next(self.numbers))

    def settle(self, time):
        while self.env.peek() <= time:
            self.env.step()

    def run(self):
        while (time := self.env.peek()) <= UNTIL:
            self.settle(time)
            idle_rounds = 0
            for kind in itertools.cycle([self.move, lambda: False, self.seize]):
                due, self.next_round = self.next_round, []
                for happen in due:
                    happen()
                was_busy = any([due, self.write(), kind()])
                self.settle(time)
                idle_rounds = 0 if was_busy else idle_rounds + 1
                if idle_rounds > 3:
                    break

    def write(self):
        writes, self.writes = self.writes, []
        if writes:
            self.values = dict.fromkeys(NAMES, min(writes)[1])
        return writes

    def move(self):
        moved = False
        for name, offers in self.offers.items():
            offers.sort()
            room = len(offers) if CAPACITIES[name] is None else CAPACITIES[name] - len(self.stores[name].items)
            for _, item, accepted in offers[:room]:
                self.stores[name].put(item)
                if not accepted.triggered:
                    self.next_round.append(accepted.succeed)
                moved = True
            del offers[:room]
        return moved

    def seize(self):
        self.requests.sort()
        granted, self.requests = self.requests[: self.free], self.requests[self.free :]
        self.free -= len(granted)
        for _, request in granted:
            request.succeed()
        return granted

    def ring(self):
        happening, self.alarm = self.alarm, self.env.event()
        happening.succeed()


class Port:
    """Whatever one federate opens, under the referee."""

    def __init__(self, referee, federate, target=None):
        self.referee, self.federate, self.target, self.env = referee, federate, target, referee.env

    def exit(self, name):
        return Port(self.referee, self.federate, name.removeprefix("to_"))

    def queue(self, name):
        port = Port(self.referee, self.federate, self.federate)
        port.get = self.referee.stores[self.federate].get
        return port

    def resource(self, name):
        return self

    event = variable = resource

    def put(self, item, priority, by):
        accepted = self.env.event()
        self.referee.offers[self.target].append((self.referee.rank(self.federate, priority, by), item, accepted))
        return accepted if CAPACITIES[self.target] else accepted.succeed()

    def request(self, priority, by):
        self.referee.requests.append((self.referee.rank(self.federate, priority, by), self.env.event()))
        return self.referee.requests[-1][1]

    def release(self, request):
        self.referee.free += 1

    def succeed(self):
        self.referee.next_round.append(self.referee.ring)

    def wait(self):
        return self.referee.alarm

    @property
    def value(self):
        return self.referee.values[self.federate]

    def set(self, value, priority, by):
        self.referee.values[self.federate] = value
        *rank, number = self.referee.rank(self.federate, priority, by)
        self.referee.writes.append(((*rank, -number), value))


def random_model(name, seed):
    """Processes that do everything at whole times, and much of it in no time."""

    def model(site, log):
        env, queue = site.env, site.queue("in")
        fitters, alarm, pace = site.resource("fitters"), site.event("alarm"), site.variable("pace")
        targets = [site.exit(f"to_{other}") for other in NAMES if other != name] + [queue] * bool(CAPACITIES[name])

        def work(role):
            chance = random.Random(f"{seed} {name} {role}")
            for turn in itertools.count():
                rank, seen = {"priority": chance.randrange(2), "by": role}, None
                if role == "taker":
                    seen = yield queue.get()
                elif role == "writer":
                    seen = pace.value
                    pace.set(chance.randrange(1000), **rank)
                elif role == "listener":
                    yield alarm.wait()
                else:
                    yield chance.choice(targets).put(f"{name} {role} {turn}", **rank)
                log.append((role, turn, env.now, seen))
                if chance.random() < 0.3:
                    request = fitters.request(**rank)
                    yield request
                    log.append((role, turn, env.now, "granted"))
                    yield env.timeout(chance.choice([0, 0, 0, 1]))
                    fitters.release(request)
                if role != "listener" and chance.random() < 0.1:
                    alarm.succeed()
                yield env.timeout(chance.choice([0, 0, 1] if role == "taker" else [0, 1, 2]))

        for role in ("maker", "helper", "taker", "writer", "listener"):
            env.process(work(role))

    return model


def wiring():
    text = f"resources.fitters = {UNITS}\nvariables.pace = 0\n"
    for name, capacity in CAPACITIES.items():
        text += f"""
            [federates.{name}]
            external = true
            queues.in = {{ {f"capacity = {capacity}" if capacity else ""} }}
            resources = ["fitters"]
            raises = ["alarm"]
            hears = ["alarm"]
            sets = ["pace"]
            reads = ["pace"]
        """
    return text + "".join(
        f'[[links]]\nfrom = "{a}.to_{b}"\nto = "{b}.in"\n' for a, b in itertools.permutations(NAMES, 2)
    )


def by_process(log):
    return sorted(log, key=lambda entry: entry[:2])


@pytest.mark.parametrize("seed", range(4))
def test_random_models_keep_to_the_rule(server, tmp_path, seed):
    models = {name: random_model(name, seed) for name in NAMES}
    referee, expected = Referee(), {name: [] for name in NAMES}
    for name in NAMES:
        models[name](Port(referee, name), expected[name])
    referee.run()
    split = run_split(couple, server, federation_file(tmp_path, wiring(), UNTIL), models)
    for name in NAMES:
        assert len(expected[name]) > 4 * UNTIL, "several things happen at each time"
        assert by_process(split[name]) == by_process(expected[name])


def test_own_events_come_before_an_arrival_which_one_simpy_process_may_order_otherwise(server, tmp_path):
    def inspect(env, log, store):
        yield env.timeout(1)
        yield env.timeout(4)
        log.append(len(store.items))

    env, alone = simpy.Environment(), []
    store = simpy.Store(env)
    env.timeout(5).callbacks.append(lambda _: store.put("x"))
    env.process(inspect(env, alone, store))
    env.run()
    models = {"a": sender((5, "x")), "b": lambda site, log: site.env.process(inspect(site.env, log, site.queue("in")))}
    assert (alone, run_split(couple, server, federation_file(tmp_path, one_link()), models)["b"]) == ([1], [0])


def test_room_is_filled_a_round_after_it_is_made(server, tmp_path):
    def take(env, log, store):
        yield env.timeout(5)
        yield store.get()
        log.append(len(store.items))

    env, alone = simpy.Environment(), []
    store = simpy.Store(env, 1)
    for item in "xy":
        store.put(item)
    env.process(take(env, alone, store))
    env.run()
    models = {
        "a": sender((0, "x"), (0, "y")),
        "b": lambda site, log: site.env.process(take(site.env, log, site.queue("in"))),
    }
    file = federation_file(tmp_path, one_link(queue="capacity = 1"))
    assert (alone, run_split(couple, server, file, models)["b"]) == ([1], [0])


def test_simultaneous_entities_go_by_priority_then_name_then_as_sent(server, tmp_path):
    def send(site, log):
        out = site.exit("out")
        for item, priority, by in [(5, 1, "a"), (3, 0, "z"), (4, 0, "z"), (2, 0, "m"), (1, -1, "z")]:
            out.put(item, priority=priority, by=by)

    arrived = run_split(couple, server, federation_file(tmp_path, one_link()), {"a": send, "b": collector()})["b"]
    assert arrived == [(0, item) for item in (1, 2, 3, 4, 5)]
