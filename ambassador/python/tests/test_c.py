"""The C library, through programs that are compiled here, and the mixed plant."""

import csv
import ctypes
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT, blocks, federation_file, printed, rti, start

from tutti_rti import Federate

LIBRARIES = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug"
HEADER = ROOT / "ambassador/c/include/tutti.h"
AIRPORT = ROOT / "examples/airport"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the compiler's flags are Unix's")


def build(source, program, compiler="cc", standard="c99"):
    if not shutil.which(compiler):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{compiler} is not installed")
    strict = [f"-std={standard}", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    library = [f"-I{HEADER.parent}", f"-L{LIBRARIES}", "-ltutti", f"-Wl,-rpath,{LIBRARIES}"]
    subprocess.run([compiler, *strict, source, "-o", program, *library], check=True)
    return program


def rows(trace):
    with open(trace) as file:
        compared = [row for row in csv.reader(file) if row[3] in ("start", "end", "exit")]
    return sorted((float(time), *rest) for time, *rest in compared)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples/mixed-plant", tmp_path_factory.mktemp("mixed") / "plant")
    build(folder / "crank.c", folder / "crank")
    return folder / "federation.toml"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return build(ROOT / "ambassador/c/tests/package.c", tmp_path_factory.mktemp("c") / "package")


@pytest.mark.parametrize(
    ("until", "ordering"), [(600, ["control"]), (250, ["permission"]), (250, ["incremental", "--tick", 1])]
)
def test_the_mixed_plant_gives_the_trace_of_the_single_model(plant, shared, tmp_path, until, ordering):
    expected = [row for row in rows(shared("models/engine-plant-bounded/expected.csv")) if row[0] <= until]
    done = rti("run", plant, "--trace", tmp_path / "trace.csv", "--until", until, "--ordering", *ordering)
    assert rows(tmp_path / "trace.csv") == expected
    assert all(f"{line}.wash" in done.stdout for line in ("head", "camshaft", "crank", "block"))
    assert "blanks were never started" in printed(done, "crank")[0]


def test_the_oven_of_the_manual_blocks_its_feeder(tmp_path):
    (tmp_path / "oven.c").write_text(blocks("c.md", "c")[0])
    build(tmp_path / "oven.c", tmp_path / "oven")
    (tmp_path / "shop.toml").write_text("""
        exits = ["out"]
        sinks = ["done"]
        queues = { raw = { initial = 9 }, back = {} }
        activities.load = { from = ["raw"], to = "out", duration = 1 }
        activities.unload = { from = ["back"], to = "done", duration = 1 }
    """)
    wiring = 'links = [{ from = "shop.out", to = "oven.in" }, { from = "oven.out", to = "shop.back" }]\n'
    wiring += 'federates.shop.model = "shop.toml"\n' + blocks("c.md", "toml")[0]
    rti("run", federation_file(tmp_path, wiring, until=17), "--trace", tmp_path / "trace.csv")
    trace = rows(tmp_path / "trace.csv")
    assert [row[0] for row in trace if row[2:4] == ("load", "start")] == [0, 1, 2, 3, 6, 11, 16]
    assert [(row[0], row[4]) for row in trace if row[3] == "exit"] == [(7, "raw#1"), (12, "raw#2"), (17, "raw#3")]


@pytest.mark.parametrize("ordering", ["control", "calendar"])
def test_a_package_shares_everything_and_survives_its_mistakes(package, tmp_path, ordering):
    (tmp_path / "shop.toml").write_text("""
        exits = ["out"]
        queues.raw.initial = 1
        activities.fit = { from = ["raw"], to = "out", duration = 4, resource = "fitters", raises = "alarm" }
    """)
    wiring = f"""
        resources.fitters = 1
        variables.pace = {{ low = 1, high = 5 }}
        links = [{{ from = "shop.out", to = "c.in" }}]
        federates.shop.model = "shop.toml"
        [federates.c]
        command = ["{package}", "share"]
        queues.in.capacity = 1
        resources = ["fitters"]
        raises = ["alarm"]
        hears = ["alarm"]
        sets = ["pace"]
        reads = ["pace"]
    """
    assert sorted(printed(rti("run", federation_file(tmp_path, wiring), "--ordering", ordering), "c")) == [
        "0 accepted",
        '0 own arrives with {"size":[3]}',
        "4 alarm",
        "4 granted",
        "9 alarm",
        '9 pace is {"high":5,"low":2.5}',
        "9 raw#1 arrives with {}",
    ]


@pytest.mark.parametrize("ordering", [["control"], ["incremental", "--tick", 5]])
def test_a_package_that_cannot_tell_its_next_event(package, tmp_path, ordering):
    (tmp_path / "shop.toml").write_text("queues.in = {}")
    wiring = f"""
        links = [{{ from = "c.out", to = "shop.in" }}]
        federates = {{ shop.model = "shop.toml", c.command = ["{package}", "blind"] }}
    """
    rti("run", federation_file(tmp_path, wiring, until=30), "--trace", tmp_path / "trace.csv", "--ordering", *ordering)
    assert (tmp_path / "trace.csv").read_text().split()[1:] == [f"{at},shop,in,enter,part" for at in (0, 10, 20, 30)]


@pytest.mark.parametrize("stage", ["wiring", "running"])
@pytest.mark.parametrize(("deed", "reason"), [("fail", "the furnace is cold"), ("free", "it left before the end")])
def test_a_package_that_gives_up_ends_the_run(package, tmp_path, stage, deed, reason):
    file = federation_file(tmp_path, f'federates.c.command = ["{package}", "{deed} {stage}"]')
    done = rti("run", file, check=False)
    assert done.returncode == 1
    assert f"federate `c` failed: {reason}" in done.stderr


def test_values_and_the_federate_level(server, tmp_path):
    program = build(ROOT / "ambassador/c/tests/federate.c", tmp_path / "federate")
    subprocess.run([program, server.address, AIRPORT / "airport.toml"], check=True, timeout=100)


def test_the_tower_of_the_manual_clears_an_aircraft_as_cpp(server, tmp_path, monkeypatch):
    (tmp_path / "tower.cpp").write_text(blocks("c.md", "c")[1])
    program = build(tmp_path / "tower.cpp", tmp_path / "tower", "c++", "c++11")
    monkeypatch.setenv("TUTTI_RTI", server.address)
    tower = start(lambda: subprocess.run([program], cwd=AIRPORT, check=True, timeout=100))
    with Federate("airport", "radar", fom=AIRPORT / "airport.toml", rti=server.address, lookahead=1) as radar:
        radar.publish("Aircraft")
        radar.subscribe("Clearance")
        radar.wait_for("tower")
        aircraft = radar.register("Aircraft", "SK1415")
        radar.update(aircraft, {"Distance": 11}, at=90)
        radar.update(aircraft, {"Distance": 10}, at=100)
        assert [(it.time, it.values) for it in radar.events(600)] == [(101, {"Callsign": "SK1415", "Runway": 27})]
    tower.result()


def test_every_function_takes_null_pointers():
    library = ctypes.CDLL(LIBRARIES / ("libtutti.dylib" if sys.platform == "darwin" else "libtutti.so"))
    library.tutti_last_error.restype = ctypes.c_char_p
    functions = re.findall(r"^(\w[\w ]*?) \*?(tutti_\w+)\(([^)]*)\);", HEADER.read_text(), re.MULTILINE)
    assert len(functions) > 50
    for result, name, parameters in functions:
        zeros = [ctypes.c_double() if re.match(r"\s*double \w", it) else None for it in parameters.split(",")]
        status = getattr(library, name)(*zeros)
        if result.endswith("TuttiStatus") and name != "tutti_federate_resign":
            assert (name, status) == (name, 2)
            assert library.tutti_last_error().endswith(b"is NULL")
