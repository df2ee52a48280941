"""FMUs as federates. The FMUs are built here, with pythonfmu and pythonfmu3."""

import shutil
import textwrap

import pytest
from support import ROOT, blocks, federation_file, printed, python, rti

from tutti_rti import CouplingError
from tutti_rti._fmu import instance

MIXER = """
import numpy
from pythonfmu3 import *

class Mixer(Fmi3Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.default_experiment = DefaultExperiment(step_size=0.1)
        self.time, self.gain, self.sums, self.rates = 0.0, 1, numpy.zeros(2), numpy.zeros(2)
        self.register_variable(Float64("time", causality=Fmi3Causality.independent))
        self.register_variable(Int32("gain", causality=Fmi3Causality.parameter, variability=Fmi3Variability.tunable))
        self.register_variable(Float64("rates", causality=Fmi3Causality.input, dimensions=[Dimension(start="2")]))
        self.register_variable(Float64("sums", causality=Fmi3Causality.output, dimensions=[Dimension(start="2")]))

    # The inherited one needs a NumPy before 2.4.
    def set_float64(self, references, values):
        self.rates = numpy.array(values)

    def do_step(self, current_time, step_size):
        self.sums = self.sums + self.gain * numpy.array(self.rates)
        return Fmi3StepResult(terminateSimulation=self.gain < 0)
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = shutil.copytree(ROOT / "examples/tank", tmp_path_factory.mktemp("fmus") / "tank")
    (folder / "mixer.py").write_text(MIXER)
    python("-m", "pythonfmu", "build", "-f", "tank.py", cwd=folder)
    python("-m", "pythonfmu3", "build", "-f", "mixer.py", cwd=folder)
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path, dirs_exist_ok=True)


def test_the_example_gives_what_the_manual_shows(folder):
    assert blocks("fmus.md", "toml")[0] == (folder / "federation.toml").read_text()
    assert blocks("fmus.md", "text")[0] in rti("run", folder / "federation.toml").stderr


def test_a_change_within_a_step_holds_from_the_next_point(folder):
    # The points are at 0, 0.75, 1.5 and so on, so the flow of time 1 starts at 1.5. Each step adds 1.5 * 0.25 / 0.5.
    settings = [f"--set=federates.tank.{it}" for it in ("step=0.25", "time_unit=3", "parameters.area=0.5")]
    assert printed(rti("run", folder / "federation.toml", *settings), "filler")[0] == "the tank is full at 4.5"


def test_fmi_3_with_arrays_a_tunable_parameter_and_its_own_step(folder):
    script = """
        import simpy
        from tutti_rti.simpy import Coupling
        env = simpy.Environment()
        site = Coupling(env)
        sums, gain = site.variable("sums"), site.variable("gain")
        def watch():
            while True:
                print((yield sums.changed()), env.now)
                gain.value = 10 if env.now == 0.3 else 1
        env.process(watch())
        site.run()
    """
    (folder / "watch.py").write_text(textwrap.dedent(script))
    wiring = """
        variables = { rates = [1, 2], sums = [0, 0], gain = 1 }
        federates.mixer = { fmu = "Mixer.fmu", inputs = { rates = "rates", gain = "gain" }, outputs.sums = "sums" }
        federates.watch = { command = ["python", "watch.py"], reads = ["sums"], sets = ["gain"] }
    """
    assert printed(rti("run", federation_file(folder, wiring, until=0.45)), "watch") == [
        "[0.0, 0.0] 0",
        "[1.0, 2.0] 0.1",
        "[2.0, 4.0] 0.2",
        "[3.0, 6.0] 0.3",
        "[13.0, 26.0] 0.4",
    ]


def with_a_valve(folder, level_type):
    script = """
        import os
        from tutti_rti import Federate
        with Federate("test", "valve", fom="water.toml", rti=os.environ["TUTTI_RTI"], lookahead=1) as valve:
            valve.publish("Valve")
            valve.subscribe("Tank")
            valve.wait_for()
            valve.update(valve.register("Valve", "inlet"), {"Flow": 2}, at=1)
            valve.update(valve.register("Valve", "other"), {"Flow": 9}, at=1)
            print([(it.time, it.object.name, it.values["Level"]) for it in valve.events(2) if it.values])
    """
    (folder / "valve.py").write_text(textwrap.dedent(script))
    fom = f'objects.Valve.attributes.Flow = "f64"\nobjects.Tank.attributes.Level = "{level_type}"'
    (folder / "water.toml").write_text(fom)
    valve = 'federates.valve = { command = ["python", "valve.py"], standard = true }\n'
    return federation_file(folder, valve + blocks("fmus.md", "toml")[1], until=2)


def test_it_follows_and_updates_attributes(folder):
    done = rti("run", with_a_valve(folder, "f64"))
    assert printed(done, "valve") == ["[(0.0, 'north', 0.0), (1.5, 'north', 1.0), (2.0, 'north', 2.0)]"]


def test_an_output_that_does_not_fit_the_fom_names_the_attribute_and_the_type(folder):
    done = rti("run", with_a_valve(folder, "string"), check=False)
    assert done.returncode == 1
    assert all(name in printed(done, "tank")[0] for name in ("Level", "HLAunicodeString"))


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ("fmu=Absent.fmu", "cannot read"),
        ("inputs.inflow=flwo", "did you mean `flow`?"),
        ("outputs.level=tank.height", "the variable `tank` has no part `height`"),
        ("outputs.inflow=tank.level", "the output `level` is wired to this already"),
        ("fom=federation.toml", "must be wired to an attribute"),
        ("inputs.inflow={ class = 'Valve' }", "must be wired to a shared variable"),
        ("outputs.level=tank", "the variable `tank` holds a record, not a number"),
    ],
)
def test_wrong_wiring_is_named(folder, setting, problem):
    done = rti("run", folder / "federation.toml", "--set", f"federates.tank.{setting}", check=False)
    assert done.returncode == 1
    assert problem in done.stderr


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"path": "tank.py"}, "tank.py is not an FMU that can be read"),
        ({"step": None}, "must give its `step`"),
        ({"inputs": {"inflw": {}}}, "no input `inflw`; did you mean `inflow`"),
        ({"inputs": {"level": {}}}, "no input `level`; it has inflow"),
        ({"parameters": {"area": "wide"}}, "`area` is of the type Real, which cannot hold 'wide'"),
        ({"path": "Mixer.fmu", "parameters": {"gain": 2**31}}, "`gain` is of the type Int32, which cannot hold"),
        ({"path": "Mixer.fmu", "parameters": {"gain": 1.5}}, "cannot hold 1.5"),
        ({"path": "Mixer.fmu", "parameters": {"rates": [1]}}, "list of 2 Float64"),
        ({"path": "Mixer.fmu", "parameters": {"gain": -1}}, "asks to end the simulation in its step from 0"),
        ({"parameters": {"area": 0}}, "fails in its step from 0"),
    ],
)
def test_what_does_not_fit_the_fmu_is_named(built, monkeypatch, given, problem):
    def step():
        usual = {"path": "Tank.fmu", "step": 1, "inputs": {}, "outputs": {}, "parameters": {}}
        with instance.load(usual | given) as fmu:
            fmu.start({})
            fmu.step()

    monkeypatch.chdir(built)
    with pytest.raises(CouplingError, match=problem):
        step()


@pytest.mark.parametrize("missing", ["fmpy", "tutti_rti", "python"])
def test_what_is_missing_is_named_with_what_to_install(folder, monkeypatch, missing):
    hide = f"import os, sys\nif 'TUTTI_FMU' in os.environ: sys.modules[{missing!r}] = None"
    (folder / "sitecustomize.py").write_text(hide)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    if missing == "python":
        monkeypatch.setenv("TUTTI_PYTHON", str(folder / "absent"))
    done = rti("run", federation_file(folder, 'federates.tank.fmu = "Tank.fmu"'), check=False)
    assert done.returncode == 1
    assert "pip install 'tutti-rti[fmu]'" in done.stderr
    assert "Traceback" not in done.stderr
