"""An FMU whose inputs and outputs are attributes of objects. It is a time-stepped federate of standard HLA."""

import os
import sys
from collections import defaultdict

from tutti_rti._federate import EventKind, Federate
from tutti_rti._fmu.instance import Fmu, Instructions


def run(fmu: Fmu, instructions: Instructions) -> None:
    """Joins the run, and stays to its end."""
    inputs, outputs, unit = instructions["inputs"], instructions["outputs"], instructions["time_unit"]
    address, federation, name, end = (os.environ[f"TUTTI_{key}"] for key in ("RTI", "FEDERATION", "FEDERATE", "UNTIL"))
    until, unheard = float(end), dict(inputs)
    fmu.start({})
    # The first outputs are stamped with the time that it starts at, which no other lookahead allows.
    with Federate(federation, name, fom=instructions["fom"], rti=address, lookahead=0.0) as federate:
        for wire in inputs.values():
            federate.subscribe(wire["class"], attributes=wire["attribute"])
        owned = sorted({(wire["class"], wire["object"]) for wire in outputs.values()})
        federate.publish(*(cls for cls, _ in owned))
        objects = {instance: federate.register(cls, instance) for cls, instance in owned}
        federate.wait_for()

        def exchange(time: float, everything: bool) -> bool:
            """Sends the outputs of `time`, takes the inputs up to it, and says whether anyone asked for all values."""
            updates: dict[str, dict[str, object]] = defaultdict(dict)
            for variable, value in fmu.news(everything=everything).items():
                updates[outputs[variable]["object"]][outputs[variable]["attribute"]] = value
            for instance, values in updates.items():
                federate.update(objects[instance], values, at=time)
            events = federate.advance_to(time)
            for event in events:
                values = event.values if event.kind == EventKind.UPDATED else {}
                for variable, wire in inputs.items():
                    if event.object and event.object.name == wire["object"] and wire["attribute"] in values:
                        fmu.set({variable: values[wire["attribute"]]})
                        unheard.pop(variable, None)
            return any(event.kind == EventKind.UPDATE_REQUESTED for event in events)

        is_asked = exchange(0.0, everything=True)
        while fmu.next_time <= until / unit:
            fmu.step()
            is_asked = exchange(min(fmu.time * unit, until), everything=is_asked)
        if federate.time < until:
            federate.advance_to(until)
    for variable, wire in unheard.items():
        source = f"`{wire['attribute']}` of `{wire['object']}`"
        print(f"warning: nobody updated {source}, so `{variable}` kept its start value", file=sys.stderr)
