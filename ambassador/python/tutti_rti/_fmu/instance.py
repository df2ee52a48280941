"""An FMU of FMI 2 or 3, stepped from one communication point to the next."""

import contextlib
import math
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, TypedDict

import fmpy

from tutti_rti.errors import CouplingError


class Instructions(TypedDict):
    """An `fmu` federate's table, as csp/src/plan/fmu.rs has checked it."""

    path: str
    step: float | None
    time_unit: float
    parameters: dict[str, object]
    fom: list[str]
    inputs: dict[str, dict[str, Any]]
    outputs: dict[str, dict[str, Any]]


@contextlib.contextmanager
def _blaming(what: str) -> Iterator[None]:
    """FMPy raises plain exceptions, whose tracebacks would tell the user nothing."""
    try:
        yield
    except Exception as error:
        raise CouplingError(f"{what}: {error}") from None


def _fitted(kind: str, value: object) -> object:
    """The value as a variable of that FMI type takes it, or `None`. C would silently cut off what is too large."""
    if kind == "Boolean":
        return value if isinstance(value, bool) else None
    if kind == "String":
        return value if isinstance(value, str) else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if kind in ("Real", "Float32", "Float64"):
        return float(value)
    bits = int(re.sub(r"\D", "", kind) or 32)
    least = 0 if kind.startswith("U") else -(2 ** (bits - 1))
    return int(value) if least <= value < least + 2**bits and value == int(value) else None


class Variable:
    """One of the FMU's variables. An array is a flat list."""

    def __init__(self, described: Any, is_fmi2: bool) -> None:
        self.name: str = described.name
        self._reference: int = described.valueReference
        self._kind: str = ("Integer" if is_fmi2 else "Int64") if described.type == "Enumeration" else described.type
        self._length: int | None = math.prod(described.shape) if described.shape else None
        if self._kind in ("Binary", "Clock"):
            raise CouplingError(f"the FMU's `{self.name}` is of the type {self._kind}, which cannot be wired")

    def checked(self, value: object) -> list[object]:
        items = value if self._length is not None and isinstance(value, list) else [value]
        fitted = [_fitted(self._kind, item) for item in items]
        if None in fitted or (self._length is not None and (len(fitted) != self._length or items is not value)):
            kind = self._kind if self._length is None else f"list of {self._length} {self._kind}"
            raise CouplingError(f"the FMU's `{self.name}` is of the type {kind}, which cannot hold {value!r}")
        return fitted

    def set(self, slave: Any, value: object) -> None:
        items = self.checked(value)
        with _blaming(f"the FMU refuses {value!r} for `{self.name}`"):
            getattr(slave, f"set{self._kind}")([self._reference], items)

    def get(self, slave: Any) -> object:
        with _blaming(f"the FMU does not give `{self.name}`"):
            items = getattr(slave, f"get{self._kind}")([self._reference], *filter(None, [self._length]))
        if self._kind == "Boolean":
            items = [bool(item) for item in items]
        items = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
        return items[0] if self._length is None else items


def _find(description: Any, names: Iterable[str], role: str) -> dict[str, Variable]:
    def fits(it: Any) -> bool:
        if role == "input":
            return it.causality == "input" or (it.causality, it.variability) == ("parameter", "tunable")
        if role == "parameter":
            return it.start is not None and it.variability != "constant" and it.causality != "structuralParameter"
        return True

    known = {it.name: it for it in description.modelVariables if fits(it)}
    for name in names:
        if name not in known:
            meant = get_close_matches(name, known, 1)
            hint = f"did you mean `{meant[0]}`?" if meant else f"it has {', '.join(list(known)[:20]) or 'none'}"
            raise CouplingError(f"the FMU has no {role} `{name}`; {hint}")
    return {name: Variable(known[name], description.fmiVersion == "2.0") for name in names}


class Fmu:
    """Its times are its own, which `time_unit` relates to the federation's."""

    def __init__(self, description: Any, folder: str, instructions: Instructions) -> None:
        self._is_fmi2: bool = description.fmiVersion == "2.0"
        self.inputs = _find(description, instructions["inputs"], "input")
        self._outputs = _find(description, instructions["outputs"], "variable")
        parameters = _find(description, instructions["parameters"], "parameter")
        experiment = description.defaultExperiment
        step = instructions["step"] or (experiment and experiment.stepSize)
        if not step or float(step) <= 0:
            raise CouplingError("the FMU suggests no step, so the federation file must give its `step`")
        # Three steps of 0.1 must end at the 0.3 that another federate writes.
        self._step = Fraction(str(step))
        self._tolerance = float(experiment.tolerance) if experiment and experiment.tolerance else None
        self._steps = 0
        self._reported: dict[str, object] = {}
        self.time = 0.0
        with _blaming(f"{instructions['path']} cannot be loaded on {fmpy.platform}"):
            self._slave = fmpy.instantiate_fmu(folder, description, "CoSimulation")
        for name, value in instructions["parameters"].items():
            parameters[name].set(self._slave, value)

    def start(self, inputs: Mapping[str, object]) -> None:
        with _blaming("the FMU fails to start"):
            if self._is_fmi2:
                self._slave.setupExperiment(tolerance=self._tolerance, startTime=0.0)
            self._slave.enterInitializationMode(*([] if self._is_fmi2 else [self._tolerance]))
            self.set(inputs)
            self._slave.exitInitializationMode()

    def set(self, inputs: Mapping[str, object]) -> None:
        for name, value in inputs.items():
            self.inputs[name].set(self._slave, value)

    @property
    def next_time(self) -> float:
        return float(self._step * (self._steps + 1))

    def step(self) -> None:
        with _blaming(f"the FMU fails in its step from {self.time}"):
            answer = self._slave.doStep(self.time, float(self._step))
        if not self._is_fmi2 and answer[1]:
            raise CouplingError(f"the FMU asks to end the simulation in its step from {self.time}")
        self.time, self._steps = self.next_time, self._steps + 1

    def news(self, *, everything: bool = False) -> dict[str, object]:
        """The outputs that have changed since this was last asked."""
        values = {name: variable.get(self._slave) for name, variable in self._outputs.items()}
        before, self._reported = self._reported, values
        return {name: value for name, value in values.items() if everything or before.get(name) != value}

    def close(self) -> None:
        with _blaming("the FMU fails to end"):
            self._slave.terminate()
            self._slave.freeInstance()


@contextlib.contextmanager
def load(instructions: Instructions) -> Iterator[Fmu]:
    path = instructions["path"]
    with tempfile.TemporaryDirectory(prefix="tutti-fmu-", ignore_cleanup_errors=True) as scratch:
        with _blaming(f"{path} is not an FMU that can be read"):
            folder = os.path.abspath(path) if os.path.isdir(path) else fmpy.extract(path, scratch)
            # Many exporters bend the schema, and their FMUs run all the same.
            description = fmpy.read_model_description(folder, validate=False)
        if description.fmiVersion == "1.0" or description.coSimulation is None:
            raise CouplingError(f"{path} is not a co-simulation FMU of FMI 2 or 3; export it as one")
        fmu = Fmu(description, folder, instructions)
        yield fmu
        # Not after a failure: a fatal one allows no further call.
        fmu.close()
