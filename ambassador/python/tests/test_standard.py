import queue

import pytest
from support import ROOT, python

import generate
from tutti_rti import FederateAmbassador, RtiAmbassador, Server, callbacks, exceptions, fom_module, read_fom_module
from tutti_rti.enums import OrderType, ResignAction
from tutti_rti.vocabulary import FederationExecutionMemberInformation, ObjectClassHandle, RangeBounds


@pytest.fixture
def pair(server):
    with RtiAmbassador(server.address) as a, RtiAmbassador(server.fedpro_address) as b:
        a.create_federation_execution("airport", read_fom_module(ROOT / "examples/airport/airport.toml"))
        for name, ambassador in (("a", a), ("b", b)):
            ambassador.join_federation_execution_with_name(name, "test", "airport")
        yield a, b


def first(ambassador, kind):
    return next(callback for callback in ambassador.callbacks(60) if isinstance(callback, kind))


def test_a_timestamped_update_goes_by_handles_and_bytes(pair):
    a, b = pair
    aircraft = a.get_object_class_handle("Aircraft")
    distance = a.get_attribute_handle(aircraft, "Distance")
    a.publish_object_class_attributes(aircraft, [distance])
    b.subscribe_object_class_attributes(aircraft, {distance})
    a.enable_time_regulation(1)
    b.enable_time_constrained()
    first(a, callbacks.TimeRegulationEnabled)
    first(b, callbacks.TimeConstrainedEnabled)
    instance = a.register_object_instance(aircraft)
    assert a.update_attribute_values_with_time(instance, {distance: b"one"}, b"tag", 2.5) is None
    a.retract(a.update_attribute_values_with_time(instance, {distance: b"two"}, b"", 2, wait=True))
    a.time_advance_request(10, wait=False)
    b.next_message_request(10)

    reflected = first(b, callbacks.ReflectAttributeValues)
    assert (reflected.object_instance, reflected.attribute_values) == (instance, {distance: b"one"})
    assert (reflected.timestamp.time, reflected.timestamp.received_order) == (2.5, OrderType.TIMESTAMP)
    assert (reflected.user_supplied_tag, b.next_callback(60)) == (b"tag", callbacks.TimeAdvanceGrant(2.5))
    assert (a.query_galt(), ObjectClassHandle(bytes(aircraft))) == (None, aircraft)


def test_callbacks_are_evoked_or_come_at_once(pair):
    class Listener(FederateAmbassador):
        heard = queue.Queue()

        def report_federation_execution_members(self, federation_name, report):
            self.heard.put(sorted(report))

    a, _ = pair
    members = [FederationExecutionMemberInformation(name, "test") for name in "ab"]
    for _ in range(3):
        a.list_federation_execution_members("airport")
    a.get_federate_handle("a")
    assert (a.evoke_callback(Listener(), 60), Listener.heard.qsize()) == (True, 1)
    assert (a.evoke_multiple_callbacks(Listener(), 0, 60), Listener.heard.qsize()) == (False, 3)
    with a.deliver_immediately(Listener()):
        a.list_federation_execution_members("airport")
        assert [Listener.heard.get(timeout=60) for _ in range(4)] == [members] * 4


def test_records_and_enumerations_go_both_ways(server):
    with RtiAmbassador(server.address) as ambassador:
        ambassador.create_federation_execution("grid", fom_module("grid.toml", "dimensions.X = 100"))
        joined = ambassador.join_federation_execution("test", "grid")
        assert joined.logical_time_implementation_name == "HLAfloat64Time"
        dimension = ambassador.get_dimension_handle("X")
        region = ambassador.create_region([dimension])
        ambassador.set_range_bounds(region, dimension, RangeBounds(3, 9))
        ambassador.commit_region_modifications([region])
        assert ambassador.get_range_bounds(region, dimension) == RangeBounds(lower=3, upper=9)
        assert ambassador.get_dimension_handle_set(region) == frozenset([dimension])
        for action in ResignAction:
            ambassador.set_automatic_resign_directive(action)
            assert ambassador.get_automatic_resign_directive() is action


def test_a_mistake_is_an_exception(pair):
    a, _ = pair
    with pytest.raises(exceptions.NameNotFound, match="Zeppelin"):
        a.get_object_class_handle("Zeppelin")
    with pytest.raises(TypeError, match="`object_class`: expected ObjectClassHandle, not FederateHandle"):
        a.get_object_class_name(a.get_federate_handle("a"))
    with pytest.raises(TypeError, match=r"expected Iterable\[str\], not str"):
        a.reserve_multiple_object_instance_names("name")
    a.close()
    with pytest.raises(exceptions.NotConnected):
        a.query_galt()
    with Server() as stopped, pytest.raises(OSError, match="in use"):
        Server(grpc=stopped.address)
    with pytest.raises(exceptions.ConnectionFailed):
        RtiAmbassador(stopped.address)


def test_the_generated_modules_match_the_tables():
    stale = [path.name for path, text in generate.modules().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run ambassador/python/generate.py"


def test_the_stub_matches_the_native_module():
    python("-m", "mypy.stubtest", "tutti_rti._native", "--mypy-config-file", "pyproject.toml", cwd=ROOT)
