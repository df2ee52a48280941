"""The source of Tank.fmu: `pythonfmu build -f tank.py`. Any tool that exports co-simulation FMUs would do."""

from typing import Any

from pythonfmu import Boolean, Fmi2Causality, Fmi2Slave, Fmi2Variability, Real


class Tank(Fmi2Slave):
    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.area, self.inflow, self.level, self.is_full = 1.0, 0.0, 0.0, False
        self.register_variable(Real("area", causality=Fmi2Causality.parameter, variability=Fmi2Variability.fixed))
        self.register_variable(Real("inflow", causality=Fmi2Causality.input))
        self.register_variable(Real("level", causality=Fmi2Causality.output))
        self.register_variable(Boolean("is_full", causality=Fmi2Causality.output, variability=Fmi2Variability.discrete))

    def do_step(self, current_time: float, step_size: float) -> bool:
        self.level += self.inflow / self.area * step_size
        self.is_full = self.level >= 3
        return True
