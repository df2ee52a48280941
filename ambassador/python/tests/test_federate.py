import math
import signal
import subprocess
import sys
import textwrap

import pytest
from support import python, rti, start, together

from tutti_rti import EventKind, Federate, RtiAmbassador, RTIException, exceptions
from tutti_rti.callbacks import ReportFederationExecutions
from tutti_rti.coupling import Member

FOM = """
enums.Light.values = { Red = 0, Green = 1 }
records.Point.fields = { X = "f64", Y = "f32" }

[objects.Vehicle.attributes]
Speed = "f64"

[objects.Vehicle.Truck.attributes]
Route = "Point[]"

[interactions.Note.parameters]
Number = "i32"
Huge = "u64"
Text = "string"
Data = "bytes"
Real = "f64"
Flag = "bool"
Light = "Light"
Where = "Point"
"""


@pytest.fixture
def join(server):
    joined = []

    def join(name, **options):
        joined.append(Federate("test", name, **{"fom_text": FOM, "rti": server.address, "timeout": 60} | options))
        return joined[-1]

    yield join
    for federate in joined:
        federate.resign()


def receive(federate, count):
    events = []
    while len(events) < count:
        events += federate.receive()
    return events


@pytest.mark.parametrize("protocol", ["address", "fedpro_address"])
def test_events_come_in_timestamp_order_while_other_threads_run(join, server, protocol):
    def send():
        with join("sender", lookahead=1, rti=getattr(server, protocol)) as sender:
            sender.publish("Note")
            sender.wait_for("reader")
            for time in (9.5, 2, 100, 101):
                sender.send("Note", {"Real": time}, at=time)
            sender.advance_to(200)

    def read():
        with join("reader", lookahead=1, rti=getattr(server, protocol)) as reader:
            reader.subscribe("Note")
            reader.wait_for("sender")
            return [(reader.time, event.time, event.values["Real"], event.sender) for event in reader.events(until=100)]

    assert together(send, read)[1] == [(time, time, time, "sender") for time in (2, 9.5, 100)]


def test_values_keep_their_python_types(join):
    sender, reader = join("sender"), join("reader")
    sender.publish("Note")
    reader.subscribe("Note")
    values = {"Number": -5, "Huge": 2**64 - 1, "Text": "Infinity ü", "Data": b"\0\xff", "Real": -math.inf, "Flag": True}
    values |= {"Light": "Green", "Where": {"X": 1.0, "Y": 0.1}}
    sender.send("Note", values)
    sender.send("Note", {"Light": 7, "Real": math.nan})
    first, second = receive(reader, 2)
    assert {name: (value, type(value)) for name, value in first.values.items()} == {
        name: (value, type(value)) for name, value in values.items()
    }
    assert (second.values["Light"], math.isnan(second.values["Real"]), second.time) == (7, True, None)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"Number": "5"}, r"Note\.Number: expected a whole number, not '5' .* HLAinteger32BE"),
        ({"Number": 2**31}, r"Note\.Number: expected a whole number from .* HLAinteger32BE"),
        ({"Text": b"ab"}, r"Note\.Text: expected a str.* HLAunicodeString"),
        ({"Data": "ab"}, r"Note\.Data: expected bytes"),
        ({"Flag": 1}, r"Note\.Flag: expected True or False"),
        ({"Light": "Gren"}, r"Note\.Light: .* did you mean `Green`"),
        ({"Where": {"X": 1}}, r"Note\.Where\.Y: this field is missing .* Point"),
        ({"Where": {"X": None, "Y": 1}}, r"Note\.Where\.X: expected a number, not None"),
        ({"Where": 3}, r"Note\.Where: expected a dict"),
    ],
)
def test_a_value_that_does_not_fit_names_its_member_and_datatype(join, values, words):
    with pytest.raises(exceptions.CouldNotEncode, match=words):
        join("sender").send("Note", values)


def test_an_object_is_discovered_updated_and_removed(join):
    owner, watcher = join("owner"), join("watcher")
    watcher.subscribe("Vehicle")
    owner.publish("Truck")
    truck = owner.register("Truck", "lorry")
    with pytest.raises(ValueError, match=r"Truck\.Route\[1\]\.Y: expected a number"):
        owner.update(truck, {"Route": [{"X": 0, "Y": 0}, {"X": 0, "Y": "far"}]})
    owner.update(truck, {"Speed": 3, "Route": []})
    watcher.request_update("Vehicle")
    assert [(event.kind, event.object) for event in receive(owner, 1)] == [(EventKind.UPDATE_REQUESTED, truck)]
    owner.delete(truck)
    events = receive(watcher, 3)
    assert [event.kind for event in events] == [EventKind.DISCOVERED, EventKind.UPDATED, EventKind.REMOVED]
    assert len({event.object for event in events}) == 1
    assert (events[1].object.name, events[1].class_name, events[1].values) == ("lorry", "Vehicle", {"Speed": 3.0})


def test_generated_dataclasses_go_and_come(join, tmp_path, monkeypatch):
    (tmp_path / "test.toml").write_text(FOM)
    (tmp_path / "made.py").write_text(
        rti("fom", "gen", "--python", "--optional-parameters", tmp_path / "test.toml").stdout
    )
    monkeypatch.syspath_prepend(tmp_path)
    from made import Light, Note, Point, Truck, Vehicle

    sender, reader = join("sender"), join("reader")
    sender.publish(Note, Truck)
    reader.subscribe(Note, Truck)
    note, truck = Note(light=Light.GREEN, where=Point(x=1, y=2)), Truck(speed=4, route=[Point(x=3, y=4)])
    sender.send(note)
    sender.update(sender.register(Truck), truck)
    noted, discovered, updated = receive(reader, 3)
    assert (noted.get(Note), noted.get(Truck), discovered.get(Truck)) == (note, None, None)
    assert noted.get(Note).light is Light.GREEN
    assert (updated.get(Truck), updated.get(Vehicle)) == (truck, Vehicle(speed=4))


def test_the_dataclasses_of_the_rpr_fom_pass_mypy_and_carry_a_variant(join, shared, tmp_path, monkeypatch):
    modules = sorted(shared("foms/rpr2").glob("*_v2.0.xml"))
    (tmp_path / "rpr.py").write_text(rti("fom", "gen", "--python", *modules).stdout)
    python("-m", "mypy", "--strict", tmp_path / "rpr.py")
    monkeypatch.syspath_prepend(tmp_path)
    import rpr

    pilot, viewer = (join(name, fom=modules, fom_text=None) for name in ("pilot", "viewer"))
    pilot.publish(rpr.Aircraft)
    viewer.subscribe(rpr.PhysicalEntity)
    parked = rpr.SpatialStaticStruct(
        world_location=rpr.WorldLocationStruct(x=1, y=2, z=3),
        is_frozen=False,
        orientation=rpr.OrientationStruct(psi=0.5, theta=0, phi=0),
    )
    spatial = rpr.SpatialVariantStruct(discriminant=rpr.DeadReckoningAlgorithmEnum8.STATIC, value=parked)
    pilot.update(pilot.register(rpr.Aircraft), rpr.Aircraft(spatial=spatial))
    assert receive(viewer, 2)[1].get(rpr.PhysicalEntity) == rpr.PhysicalEntity(spatial=spatial)


def test_integer_times_are_ints(join):
    federate = join("a", lookahead=1, integer_time=True)
    federate.advance_to(2**53 + 1)
    assert (federate.time, type(federate.time)) == (2**53 + 1, int)
    with pytest.raises(exceptions.InvalidLogicalTime):
        federate.advance_to(0.5)


def test_each_failure_has_a_class_of_its_own(join):
    federate = join("a", lookahead=1)
    with pytest.raises(exceptions.FederateNameAlreadyInUse):
        join("a")
    with pytest.raises(exceptions.InvalidFOM, match="fom_text:1"):
        join("b", fom_text="objects.A.attributes.X = 'strng'")
    with pytest.raises(LookupError, match="did you mean `Number`"):
        federate.send("Note", {"Numbr": 1})
    with pytest.raises(TimeoutError, match="for nobody to be ready"):
        join("c", timeout=2).wait_for("nobody")
    federate.send("Note")
    with pytest.raises(exceptions.InteractionClassNotPublished, match="an earlier send_interaction"):
        federate.resign()
    with pytest.raises(RTIException, match="has resigned"):
        federate.advance_to(1)


def test_the_standard_level_is_underneath(join):
    federate = join("a")
    federate.rti.list_federation_executions()
    (event,) = receive(federate, 1)
    assert (event.kind, type(event.callback)) == (EventKind.OTHER, ReportFederationExecutions)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
@pytest.mark.parametrize(
    "wait",
    ["federate.advance_to(5)", "federate.wait_for('nobody')", "federate.receive()", "federate.rti.next_callback()"],
)
def test_ctrl_c_interrupts_a_wait_and_the_federate_resigns(join, server, wait):
    holder = join("holder", lookahead=1)
    script = f"""
        import signal
        from tutti_rti import Federate
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with Federate("test", "waiter", rti="{server.address}", lookahead=1) as federate:
            federate.wait_for()
            federate.receive(0)
            while True:
                {wait}
    """
    with subprocess.Popen([sys.executable, "-c", textwrap.dedent(script)], stderr=subprocess.PIPE, text=True) as waiter:
        try:
            start(holder.wait_for, "waiter").result()
            waiter.send_signal(signal.SIGINT)
            assert waiter.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
        finally:
            waiter.kill()
    with pytest.raises(exceptions.NameNotFound):
        holder.rti.get_federate_handle("waiter")


@pytest.mark.parametrize("is_given", [False, True])
def test_the_rti_is_the_one_given_or_else_the_one_in_the_environment(server, monkeypatch, is_given):
    monkeypatch.setenv("TUTTI_RTI", "no address" if is_given else server.address)
    given = server.address if is_given else None
    with Federate("found", "a", fom_text=FOM, rti=given), RtiAmbassador(given) as other:
        other.list_federation_executions()
        assert [entry.federation_execution_name for entry in other.next_callback().report] == ["found"]


def test_a_member_refuses_an_option_that_it_does_not_have():
    with pytest.raises(TypeError, match="no option 'trce', only credentials, rti, trace"):
        Member(None, trce="trace.csv")
