"""Frames and pacing."""

import json
import re
import time

import pytest
from support import ROOT, federation_file, rti, together

from tutti_rti.errors import CouplingError
from tutti_rti.frames import LiveInput, Node
from tutti_rti.real_time import Pacer


class Counter:
    def __init__(self, frame):
        self.count = frame.own("count", frame.object_name)
        self.greeting = frame.own("greeting", frame.object_name, differentiated=True)

    def step(self, frame):
        frame.publish(self.count, {"n": frame.number}, delay=frame.number % 2 * 2)
        for name in frame.subscribers(self.greeting):
            frame.publish(self.greeting, name.encode(), to=name)


class Reader:
    def __init__(self, frame):
        self.counts = frame.wish("count", "counter", every=3, keep_all=True)
        self.greetings = frame.wish("greeting", delay=1)
        self.log = []

    def step(self, frame):
        counts = frame.take(self.counts)
        greetings = [(issue.publisher, issue.frame, issue.content) for issue in frame.issues(self.greetings)]
        self.log.append((frame.time, [issue.value["n"] for issue in counts], greetings))
        if frame.number == 3:
            frame.postpone(self.counts, counts[0], 3)


@pytest.mark.parametrize("homes", ["aa", "ab"])
def test_the_placement_of_objects_does_not_matter(server, homes):
    def play(name):
        with Node("test", name, nodes=list(homes), frame_rate=2, rti=server.address) as node:
            if name == homes[0]:
                node.add("counter", Counter)
            reader = node.add("reader", Reader, period=3) if name == homes[1] else None
            node.run(7)
            return reader

    reader = together(*(lambda name=name: play(name) for name in sorted(set(homes))))[-1]
    assert reader.log == [
        (0, [], []),
        (1.5, [0, 2], [("counter", 1, b"reader")]),
        (3, [1, 4, 0, 3], [("counter", 4, b"reader")]),
    ]


def test_an_exception_names_its_object_and_stops_the_other_node(server):
    class Faulty(Counter):
        def step(self, frame):
            frame.publish(self.count, 1 / (2 - frame.number))

    def play(name, kind):
        node = Node("test", name, nodes=["a", "b"], rti=server.address)
        node.add(name, kind)
        with pytest.raises((ZeroDivisionError, CouplingError)) as caught:
            node.run(5)
        return caught.value

    own, other = together(lambda: play("a", Faulty), lambda: play("b", Counter))
    assert own.__notes__ == ["in the step of `a` in frame 2"]
    assert str(other) == "the node `a` left in frame 2"


def test_an_object_cannot_use_the_title_of_another(server):
    with Node("test", "only", rti=server.address) as node:
        counter = node.add("counter", Counter)
        with pytest.raises(CouplingError, match="`thief` uses a title of another object"):
            node.add("thief", lambda frame: frame.publish(counter.count, 1))


def test_live_input_replays_in_the_same_frames(server, tmp_path):
    def fly(replay):
        with Node("test", "only", pace=None if replay else 1, rti=server.address) as node:
            file = tmp_path / "input.jsonl"
            pilot = node.add(
                "pilot", lambda frame: LiveInput(frame, frame.own("count", "counter"), file, replay=replay)
            )
            reader = node.add("reader", Reader, period=2)
            node.run(4)
            if not replay:
                pilot.send({"n": 7})
            node.run(3)
        return reader.log, node.punctuality

    (live, punctuality), replayed = fly(False), fly(True)
    assert live[-1] == (0.06, [7], [])
    assert punctuality.steps == 7
    assert replayed == (live, None)


def test_rti_run_starts_nodes_and_holds_them_to_its_pace(tmp_path):
    (tmp_path / "node.py").write_text(
        "import sys, time\n"
        "from tutti_rti.frames import Node\n"
        "began = time.monotonic()\n"
        "with Node('test', sys.argv[1], nodes=['a', 'b']) as node:\n"
        "    node.run(100)\n"
        "assert time.monotonic() - began >= 1\n"
    )
    nodes = [f'federates.{name} = {{ standard = true, command = ["python", "node.py", "{name}"] }}' for name in "ab"]
    done = rti("run", federation_file(tmp_path, "\n".join(nodes), until=1), "--pace", 1, "--json")
    assert json.loads(done.stdout)["scenarios"][0]["pace"]["(slowest)"]["steps"] > 0


def test_a_pacer_waits_and_counts_overruns():
    pacer, began = Pacer(10, tolerance=60), time.monotonic()
    for step in [1000, 1001, 1002, 0]:
        pacer.wait_until(step)
    assert time.monotonic() - began >= 0.2
    assert (pacer.punctuality.steps, pacer.punctuality.overruns) == (4, 1)
    with pytest.raises(ValueError, match="above 0"):
        Pacer(0)


@pytest.mark.parametrize("page", ["frames.md", "real-time.md"])
def test_the_code_of_the_manual_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, {})
