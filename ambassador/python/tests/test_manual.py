"""The examples, and the code in the manual."""

import difflib
import re
import shutil
import signal
import subprocess
import sys

import pytest
from support import ROOT, blocks, federation_file, python, rti, start, together

from tutti_rti import Federate

FACTORY = ROOT / "examples/simpy-factory"


def painted(output):
    return re.findall(r"[\d.]+  car \d+ is \w+", output)


@pytest.fixture(scope="module")
def unsplit():
    cars = painted(python(FACTORY / "before/factory.py").stdout)
    assert len(cars) > 10
    return cars


def test_the_tutorial_shows_the_real_change_and_it_is_small(unsplit):
    for name, shown in zip(["body.py", "paint.py"], blocks("simpy-tutorial.md", "diff"), strict=True):
        before, after = ((folder / name).read_text().splitlines(True) for folder in (FACTORY / "before", FACTORY))
        diff = list(difflib.unified_diff(before, after, f"before/{name}", name, n=1))
        assert shown == "".join(diff)
        assert sum(line[0] in "+-" for line in diff[2:]) <= 10
    assert blocks("simpy-tutorial.md", "toml") == [(FACTORY / "federation.toml").read_text()]
    assert blocks("simpy-tutorial.md", "python")[0] in (FACTORY / "before/factory.py").read_text()
    assert painted(blocks("simpy-tutorial.md", "text")[0]) == unsplit[:4]


@pytest.mark.parametrize("ordering", ["control", "permission", "calendar"])
def test_what_rti_new_writes_gives_the_unsplit_result(unsplit, tmp_path, ordering):
    rti("new", tmp_path, "--python")
    done = rti("run", tmp_path / "federation.toml", "--ordering", ordering)
    assert painted(done.stdout + done.stderr) == unsplit
    assert "paint.buffer" in done.stdout


def test_the_same_scripts_start_by_hand(unsplit, server, monkeypatch):
    monkeypatch.setenv("TUTTI_RTI", server.address)
    paint, body = together(lambda: python("paint.py", cwd=FACTORY), lambda: python("body.py", cwd=FACTORY))
    assert painted(paint.stdout) == unsplit
    assert "paint.buffer" in body.stdout


def test_an_exception_ends_the_run_with_the_federates_name_and_traceback(tmp_path):
    shutil.copytree(FACTORY, tmp_path, dirs_exist_ok=True)
    script = tmp_path / "paint.py"
    script.write_text(script.read_text().replace('colour = car["colour"]', 'colour = car["color"]'))
    done = rti("run", tmp_path / "federation.toml", check=False)
    assert done.returncode == 1
    assert re.search(r"(?s)federate `paint` failed: Traceback.*in paint_shop.*KeyError: 'color'", done.stderr)
    assert done.stderr.count("KeyError: 'color'\n") <= 2, done.stderr


@pytest.mark.parametrize("ordering", [["control"], ["incremental", "--tick", "1"]])
def test_any_package_joins_the_reference_engine(tmp_path, ordering):
    (tmp_path / "conveyor.py").write_text(blocks("simpy.md", "python")[0])
    (tmp_path / "shop.toml").write_text("""
        exits = ["out"]
        sinks = ["done"]
        sources.parts = { to = "raw", every = 10 }
        queues = { raw = {}, back = {} }
        activities.load = { from = ["raw"], to = "out", duration = 1 }
        activities.unload = { from = ["back"], to = "done", duration = 2 }
    """)
    wiring = """
        links = [{ from = "shop.out", to = "conveyor.in" }, { from = "conveyor.out", to = "shop.back" }]
        federates.shop.model = "shop.toml"
        federates.conveyor = { command = ["python", "conveyor.py"], queues.in = {} }
    """
    rti("run", federation_file(tmp_path, wiring, until=30), "--trace", tmp_path / "trace.csv", "--ordering", *ordering)
    exits = [row for row in (tmp_path / "trace.csv").read_text().splitlines() if ",exit," in row]
    assert exits == [f"{time},shop,done,exit,parts#{number}" for number, time in [(1, 8), (2, 18), (3, 28)]]


@pytest.mark.parametrize("block", range(2))
def test_the_code_of_the_python_page_runs(block):
    assert len(blocks("python.md", "python")) == 2
    exec(blocks("python.md", "python")[block], {})


def test_the_python_tower_clears_an_aircraft(server):
    tower = start(python, ROOT / "examples/airport/tower.py", server.address)
    with Federate(
        "airport", "radar", fom=ROOT / "examples/airport/airport.toml", rti=server.address, lookahead=1
    ) as radar:
        radar.publish("Aircraft")
        radar.subscribe("Clearance")
        radar.wait_for("tower")
        radar.update(radar.register("Aircraft", "SK1415"), {"Distance": 10}, at=100)
        assert [(event.time, event.values) for event in radar.events(600)] == [
            (101, {"Callsign": "SK1415", "Runway": 27})
        ]
    assert tower.result().stdout in (ROOT / "examples/airport/README.md").read_text()


@pytest.mark.parametrize(("missing", "extra"), [("simpy", "simpy"), ("salabim", "salabim"), ("greenlet", "salabim")])
def test_a_missing_extra_says_what_to_install(missing, extra):
    done = python("-c", f"import sys; sys.modules[{missing!r}] = None; import tutti_rti.{extra}", check=False)
    assert done.stderr.endswith(f"is missing: pip install 'tutti-rti[{extra}]'\n")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_the_command_serves_until_ctrl_c_and_has_its_exit_statuses():
    assert [rti(*words, check=False).returncode for words in (["--version"], ["run", "absent.toml"], ["bogus"])] == [
        0,
        1,
        2,
    ]
    ports = [f"{port}=127.0.0.1:0" for port in ("--grpc", "--fedpro", "--http") if port in rti("serve", "-h").stdout]
    with subprocess.Popen(
        [sys.executable, "-m", "tutti_rti", "serve", *ports], stderr=subprocess.PIPE, text=True
    ) as serve:
        try:
            assert any("listening" in line for line in serve.stderr)
            serve.send_signal(signal.SIGINT)
            assert serve.wait(60) == 0
        finally:
            serve.kill()


def test_the_benchmark_runs():
    assert '"tutti": ' in python(ROOT / "ambassador/python/benchmark.py", "--count", 10, "--runs", 1).stdout
