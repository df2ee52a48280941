"""The tower again, in Python. Start it in place of the one in Rust."""

import sys
from pathlib import Path

from tutti_rti import Federate

FOM = Path(__file__).with_name("airport.toml")
NEAR_KM = 10

address = sys.argv[1] if len(sys.argv) > 1 else "localhost"
with Federate("airport", "tower", fom=FOM, rti=address, lookahead=1) as tower:
    tower.subscribe("Aircraft")
    tower.publish("Clearance")
    tower.wait_for("radar")

    cleared = set()
    for event in tower.events(until=600):
        aircraft, distance = event.object, event.values.get("Distance")
        if aircraft and distance is not None and distance <= NEAR_KM and aircraft not in cleared:
            cleared.add(aircraft)
            print(f"{tower.time:3.0f} s  {aircraft.name} is {distance:g} km out, and cleared to land")
            tower.send("Clearance", {"Callsign": aircraft.name, "Runway": 27}, at=tower.time + 1)
