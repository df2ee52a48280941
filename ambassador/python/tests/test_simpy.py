"""For each reference model, a split SimPy model against the same code in one plain SimPy environment."""

import itertools
import random
import re
from concurrent.futures import wait
from dataclasses import dataclass

import pytest
import simpy
from support import federation_file, one_link, run_split, start_split

from tutti_rti import CouplingError
from tutti_rti.simpy import Coupling

UNTIL = 100


def couple(*arguments, **options):
    return Coupling(simpy.Environment(), *arguments, **options)


class Unsplit:
    """Gives every model the one store, resource, event and variable of plain SimPy."""

    def __init__(self, capacity=float("inf"), delay=0):
        self.env = simpy.Environment()
        self.store = simpy.Store(self.env, capacity)
        self.units = simpy.Resource(self.env, 2)
        self.delay = delay
        self.next = self.env.event()
        self.value = 3

    def run(self, models):
        logs = {name: [] for name in models}
        for name, model in models.items():
            model(self, logs[name])
        self.env.run(UNTIL)
        assert all(len(log) > 5 for log in logs.values())
        return logs

    def exit(self, name, priority=0):
        return self if self.delay else self.store

    def put(self, item):
        self.env.timeout(self.delay).callbacks.append(lambda _: self.store.put(item))
        return self.env.timeout(0)

    def queue(self, name):
        return self.store

    def resource(self, name):
        return self.units

    def event(self, name):
        return self

    variable = event

    def wait(self):
        return self.next

    def succeed(self):
        happening, self.next = self.next, self.env.event()
        happening.succeed()


def process(body):
    """Makes a model of a generator that takes the environment, the log, a random stream and what `opens` opens."""

    def with_ports(opens, seed):
        return lambda site, log: site.env.process(body(site.env, log, random.Random(seed), opens(site)))

    return with_ports


@process
def producer(env, log, chance, out):
    for number in itertools.count():
        yield env.timeout(chance.expovariate(1))
        yield out.put({"number": number, "weight": chance.random()})
        log.append((env.now, number))


@process
def consumer(env, log, chance, queue):
    while True:
        part = yield queue.get()
        log.append((env.now, dict(part)))
        yield env.timeout(chance.expovariate(0.9))
        log.append(len(queue.items))


LINE = {"a": producer(lambda site: site.exit("out"), 1), "b": consumer(lambda site: site.queue("in"), 2)}


@pytest.mark.parametrize(
    ("plain", "wiring"),
    [
        pytest.param({}, one_link(), id="A.1 instant"),
        pytest.param({"delay": 0.1}, one_link(link="delay = 0.1"), id="A.1 travel"),
        pytest.param({"capacity": 2}, one_link(queue="capacity = 2"), id="A.2 bounded"),
    ],
)
def test_entity_transfer(server, tmp_path, plain, wiring):
    assert run_split(couple, server, federation_file(tmp_path, wiring), LINE) == Unsplit(**plain).run(LINE)


def test_a3_priority_decides_between_simultaneous_senders(server, tmp_path):
    @process
    def metronome(env, log, chance, out):
        mark = chance.random()
        while True:
            yield env.timeout(3)
            yield out.put({"mark": mark})
            log.append(env.now)

    # Plain SimPy serves c before a because c starts first. The federation would go by name, but for the priority.
    models = {
        "c": metronome(lambda site: site.exit("out", priority=1), 3),
        "a": metronome(lambda site: site.exit("out", priority=2), 4),
        "b": lambda site, log: site.env.process(eager(site.env, log, site.queue("in"))),
    }

    def eager(env, log, queue):
        while True:
            part = yield queue.get()
            log.append((env.now, part["mark"]))

    wiring = one_link() + '[[links]]\nfrom = "c.out"\nto = "b.in"\n[federates.c]\nexternal = true'
    assert run_split(couple, server, federation_file(tmp_path, wiring), models) == Unsplit().run(models)


def sharing(key: str, names: str, more: str = "") -> str:
    return more + "".join(f"\n[federates.{name}]\nexternal = true\n{key}" for name in names)


def test_b1_shared_resource_with_some_who_give_up(server, tmp_path):
    @process
    def worker(env, log, chance, fitters):
        while True:
            yield env.timeout(chance.expovariate(2))
            with fitters.request() as request:
                outcome = yield request | env.timeout(chance.expovariate(1))
                log.append((env.now, request in outcome))
                if request in outcome:
                    yield env.timeout(chance.expovariate(0.5))

    models = {name: worker(lambda site: site.resource("fitters"), name) for name in "abcd"}
    file = federation_file(tmp_path, sharing('resources = ["fitters"]', "abcd", "resources.fitters = 2"))
    split = run_split(couple, server, file, models)
    assert split == Unsplit().run(models)
    assert {served for _, served in split["a"]} == {True, False}


def test_c1_shared_event(server, tmp_path):
    @process
    def machine(env, log, chance, alarm):
        while True:
            ringing = alarm.wait()
            outcome = yield ringing | env.timeout(chance.expovariate(0.3))
            log.append((env.now, ringing in outcome))
            if ringing not in outcome:
                alarm.succeed()
            yield env.timeout(chance.random())

    models = {name: machine(lambda site: site.event("alarm"), name) for name in "abc"}
    file = federation_file(tmp_path, sharing('raises = ["alarm"]\nhears = ["alarm"]', "abc"))
    assert run_split(couple, server, file, models) == Unsplit().run(models)


def test_d1_shared_variable(server, tmp_path):
    @process
    def machine(env, log, chance, pace):
        while True:
            yield env.timeout(pace.value * chance.random())
            pace.value = (pace.value + chance.random()) % 4
            log.append((env.now, pace.value))

    models = {name: machine(lambda site: site.variable("pace"), name) for name in "abc"}
    file = federation_file(tmp_path, sharing('sets = ["pace"]\nreads = ["pace"]', "abc", "variables.pace = 3"))
    assert run_split(couple, server, file, models) == Unsplit().run(models)


def sender(*timed_items):
    def model(site, log):
        out = site.exit("out")
        for time, item in timed_items:
            site.env.timeout(time).callbacks.append(lambda _, item=item: out.put(item))

    return model


def collector(first_event=0, **options):
    def collect(env, log, queue):
        yield env.timeout(first_event)
        while True:
            item = yield queue.get()
            log.append((env.now, item))

    return lambda site, log: site.env.process(collect(site.env, log, site.queue("in", **options)))


def test_an_arrival_lands_on_its_exact_time_up_to_and_including_the_end(server, tmp_path):
    assert 0.2 + (0.9 - 0.2) != 0.9, "no delay leads from the one to the other"
    models = {"a": sender((0.9, "x"), (100, "last"), (100.5, "late")), "b": collector(0.2)}
    assert run_split(couple, server, federation_file(tmp_path, one_link()), models)["b"] == [(0.9, "x"), (100, "last")]


@dataclass
class Part:
    name: str
    sizes: list


def test_items_arrive_as_values_entities_or_the_models_own_class(server, tmp_path):
    file = federation_file(tmp_path, one_link())
    items = ["text", 7, [1.5, True], {"nested": {"x": 1}}, Part("nut", [1, 2])]
    arrived = run_split(couple, server, file, {"a": sender(*enumerate(items)), "b": collector()})["b"]
    assert [item for _, item in arrived] == [*items[:4], {"name": "nut", "sizes": [1, 2]}]
    assert [type(time) for time, _ in arrived] == [int] * 5
    assert (arrived[3][1].name, arrived[3][1].created, arrived[4][1].sizes) == ("out#4", 3, [1, 2])
    assert run_split(couple, server, file, {"a": sender((1, items[4])), "b": collector(make=Part)})["b"] == [
        (1, items[4])
    ]


def take_back(site, log):
    site.exit("out").put("x").cancel()


def crash(site, log):
    site.env.timeout(5).callbacks.append(lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("model", "kind", "words"),
    [
        (crash, ZeroDivisionError, "division by zero"),
        (lambda site, log: site.exit("ot"), CouplingError, "did you mean `out`"),
        (sender((1, {"name": "car", "tyres": {4}})), TypeError, "car.tyres is a set"),
        (sender((1, {"name": "car", "mass": [float("nan")]})), ValueError, r"car.mass\[0\] is nan"),
        (take_back, CouplingError, "cannot be taken back"),
    ],
)
def test_a_fault_in_one_model_ends_the_others_with_its_name_and_traceback(server, tmp_path, model, kind, words):
    file = federation_file(tmp_path, one_link(queue="capacity = 1"))
    running = start_split(couple, server, file, {"a": model, "b": collector()})
    with pytest.raises(kind, match=words):
        running["a"].result()
    with pytest.raises(CouplingError, match=rf"(?s)`a`.*Traceback.*test_simpy\.py.*{words}"):
        running["b"].result()


def test_a_linked_queue_must_be_opened(server, tmp_path):
    models = {"a": sender(), "b": lambda site, log: None}
    for running in start_split(couple, server, federation_file(tmp_path, one_link()), models).values():
        with pytest.raises(CouplingError, match="feeds the queue `in`, which the model has not opened"):
            running.result()


def test_a_clock_that_is_ahead_of_an_arrival_is_refused(server, tmp_path):
    def couple_late(file, name, **options):
        return Coupling(simpy.Environment(initial_time=10 if name == "b" else 0), file, name, **options)

    models = {"a": sender((5, "x")), "b": collector()}
    running = start_split(couple_late, server, federation_file(tmp_path, one_link()), models)
    with pytest.raises(CouplingError, match="the model's clock is at 10 already"):
        running["b"].result()
    wait(running.values())


def test_a_record_is_written_in_parts_and_its_changes_are_heard(server, tmp_path):
    def write(site, log):
        limits = site.variable("limits")
        site.env.timeout(1).callbacks.append(lambda _: limits.set(9, part="speed.1"))
        site.env.timeout(2).callbacks.append(lambda _: limits.set("off", part="mode"))
        with pytest.raises(CouplingError, match="not in the `reads`"):
            log.append(limits.value)

    def watch(env, log, limits):
        while True:
            value = yield limits.changed()
            log.append((env.now, value))

    wiring = """
        variables.limits = { speed = [1, 2], mode = "on" }
        federates.a = { external = true, sets = ["limits"] }
        federates.b = { external = true, reads = ["limits"] }
    """
    models = {"a": write, "b": lambda site, log: site.env.process(watch(site.env, log, site.variable("limits")))}
    heard = run_split(couple, server, federation_file(tmp_path, wiring), models)["b"]
    assert heard == [(1, {"speed": [1, 9], "mode": "on"}), (2, {"speed": [1, 9], "mode": "off"})]


def test_what_a_model_records_reaches_the_trace_and_the_report(server, tmp_path, capsys):
    def machine(site, queue):
        part = yield queue.get()
        site.record("lathe", "start", part)
        yield site.env.timeout(25)
        site.record("lathe", "end", part)
        site.record("done", "exit", part)
        site.set_state("lathe", "paused")

    def traced(*arguments, **options):
        return couple(*arguments, trace=tmp_path / "trace.csv", **options)

    models = {
        "a": sender((5, {"name": "nut"})),
        "b": lambda site, log: site.env.process(machine(site, site.queue("in"))),
    }
    run_split(traced, server, federation_file(tmp_path, one_link()), models)
    rows = ["5,b,in,enter,nut", "5,b,lathe,start,nut", "30,b,lathe,end,nut", "30,b,done,exit,nut"]
    assert sorted((tmp_path / "trace.csv").read_text().splitlines()[1:]) == sorted(rows)
    assert re.search(r"b\.lathe +1 +25\D.* 70\D", capsys.readouterr().out)
