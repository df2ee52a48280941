"""An FMU whose inputs and outputs are shared variables. It is a package whose events are its communication points."""

from functools import partial
from typing import Any

from tutti_rti._fmu.instance import Fmu, Instructions
from tutti_rti.coupling import Member, SharedVariable


class _Package:
    def __init__(self, fmu: Fmu, instructions: Instructions) -> None:
        self._fmu = fmu
        self._inputs, self._outputs = instructions["inputs"], instructions["outputs"]
        self._now = 0.0
        # What was written within the coming step, and so holds only after it.
        self._later: dict[str, object] = {}
        self._variables: dict[str, SharedVariable] = {}

    def open(self, member: Member) -> None:
        names = {wire["variable"] for wire in (*self._inputs.values(), *self._outputs.values())}
        self._variables = {name: SharedVariable(member, name, partial(self._change, name)) for name in sorted(names)}
        self._write()

    def _change(self, variable: str, whole: Any) -> None:
        for name, wire in self._inputs.items():
            if wire["variable"] == variable:
                value = whole
                for key in filter(None, wire["part"].split(".")):
                    value = value[int(key) if isinstance(value, list) else key]
                if self._now == self._fmu.time:
                    self._fmu.set({name: value})
                else:
                    self._later[name] = value

    def _write(self) -> None:
        for name, value in self._fmu.news().items():
            wire = self._outputs[name]
            self._variables[wire["variable"]].set(value, part=wire["part"], by=name)

    def peek(self) -> float:
        return self._fmu.next_time

    def step(self) -> None:
        self._fmu.step()
        self._write()
        self._fmu.set(self._later)
        self._later.clear()

    def advance(self, time: float) -> None:
        self._now = time


def run(fmu: Fmu, instructions: Instructions) -> None:
    """Joins the run, and stays to its end."""
    fmu.start({name: wire["first"] for name, wire in instructions["inputs"].items()})
    package = _Package(fmu, instructions)
    with Member(package) as member:
        package.open(member)
        member.run()
