# Written by generate.py, from the tables in proto/.
"""The support services."""

from typing import cast

from tutti_rti._base import Services
from tutti_rti.enums import OrderType, ResignAction, ServiceGroup
from tutti_rti.vocabulary import (
    AttributeHandle,
    DimensionHandle,
    FederateHandle,
    InteractionClassHandle,
    ObjectClassHandle,
    ObjectInstanceHandle,
    ParameterHandle,
    RangeBounds,
    RegionHandle,
    TransportationTypeHandle,
)


class SupportServices(Services):
    def get_federate_handle(self, federate_name: str) -> FederateHandle:
        """The handle of the member with this name. Clause 10.2."""
        return cast("FederateHandle", self._call(124, True, federate_name))

    def get_federate_name(self, federate: FederateHandle) -> str:
        """The name of a member. Clause 10.3."""
        return cast("str", self._call(125, True, federate))

    def get_object_class_handle(self, object_class_name: str) -> ObjectClassHandle:
        """The handle of the object class with this name, which may leave out the root. Clause 10.4."""
        return cast("ObjectClassHandle", self._call(126, True, object_class_name))

    def get_object_class_name(self, object_class: ObjectClassHandle) -> str:
        """The full name of an object class. Clause 10.5."""
        return cast("str", self._call(127, True, object_class))

    def get_known_object_class_handle(self, object_instance: ObjectInstanceHandle) -> ObjectClassHandle:
        """The class as which the federate knows an instance. Clause 10.6."""
        return cast("ObjectClassHandle", self._call(128, True, object_instance))

    def get_object_instance_handle(self, object_instance_name: str) -> ObjectInstanceHandle:
        """The handle of the known instance with this name. Clause 10.7."""
        return cast("ObjectInstanceHandle", self._call(129, True, object_instance_name))

    def get_object_instance_name(self, object_instance: ObjectInstanceHandle) -> str:
        """The name of a known instance. Clause 10.8."""
        return cast("str", self._call(130, True, object_instance))

    def get_attribute_handle(self, object_class: ObjectClassHandle, attribute_name: str) -> AttributeHandle:
        """The handle of an attribute of a class, declared or inherited. Clause 10.9."""
        return cast("AttributeHandle", self._call(131, True, object_class, attribute_name))

    def get_attribute_name(self, object_class: ObjectClassHandle, attribute: AttributeHandle) -> str:
        """The name of an attribute. Clause 10.10."""
        return cast("str", self._call(132, True, object_class, attribute))

    def get_update_rate_value(self, update_rate_designator: str) -> float:
        """The updates a second that a rate of the FOM stands for. Clause 10.11."""
        return cast("float", self._call(133, True, update_rate_designator))

    def get_update_rate_value_for_attribute(
        self, object_instance: ObjectInstanceHandle, attribute: AttributeHandle
    ) -> float:
        """The most updates a second at which the federate subscribes to an attribute of an instance. Clause 10.12."""
        return cast("float", self._call(134, True, object_instance, attribute))

    def get_interaction_class_handle(self, interaction_class_name: str) -> InteractionClassHandle:
        """The handle of the interaction class with this name, which may leave out the root. Clause 10.13."""
        return cast("InteractionClassHandle", self._call(135, True, interaction_class_name))

    def get_interaction_class_name(self, interaction_class: InteractionClassHandle) -> str:
        """The full name of an interaction class. Clause 10.14."""
        return cast("str", self._call(136, True, interaction_class))

    def get_parameter_handle(self, interaction_class: InteractionClassHandle, parameter_name: str) -> ParameterHandle:
        """The handle of a parameter of a class, declared or inherited. Clause 10.15."""
        return cast("ParameterHandle", self._call(137, True, interaction_class, parameter_name))

    def get_parameter_name(self, interaction_class: InteractionClassHandle, parameter: ParameterHandle) -> str:
        """The name of a parameter. Clause 10.16."""
        return cast("str", self._call(138, True, interaction_class, parameter))

    def get_order_type(self, order_type_name: str) -> OrderType:
        """The order type with this name. Clause 10.17."""
        return cast("OrderType", self._call(139, True, order_type_name))

    def get_order_name(self, order_type: OrderType) -> str:
        """The name of an order type. Clause 10.18."""
        return cast("str", self._call(140, True, order_type))

    def get_transportation_type_handle(self, transportation_type_name: str) -> TransportationTypeHandle:
        """The handle of the transportation type with this name. Clause 10.19."""
        return cast("TransportationTypeHandle", self._call(141, True, transportation_type_name))

    def get_transportation_type_name(self, transportation_type: TransportationTypeHandle) -> str:
        """The name of a transportation type. Clause 10.20."""
        return cast("str", self._call(142, True, transportation_type))

    def get_available_dimensions_for_object_class(self, object_class: ObjectClassHandle) -> frozenset[DimensionHandle]:
        """The dimensions that regions for an object class may have. Clause 10.21."""
        return cast("frozenset[DimensionHandle]", self._call(143, True, object_class))

    def get_available_dimensions_for_interaction_class(
        self, interaction_class: InteractionClassHandle
    ) -> frozenset[DimensionHandle]:
        """The dimensions that regions for an interaction class may have. Clause 10.22."""
        return cast("frozenset[DimensionHandle]", self._call(144, True, interaction_class))

    def get_dimension_handle(self, dimension_name: str) -> DimensionHandle:
        """The handle of the dimension with this name. Clause 10.23."""
        return cast("DimensionHandle", self._call(145, True, dimension_name))

    def get_dimension_name(self, dimension: DimensionHandle) -> str:
        """The name of a dimension. Clause 10.24."""
        return cast("str", self._call(146, True, dimension))

    def get_dimension_upper_bound(self, dimension: DimensionHandle) -> int:
        """The first value past the end of a dimension. Clause 10.25."""
        return cast("int", self._call(147, True, dimension))

    def get_dimension_handle_set(self, region: RegionHandle) -> frozenset[DimensionHandle]:
        """The dimensions of a region. Clause 10.26."""
        return cast("frozenset[DimensionHandle]", self._call(148, True, region))

    def get_range_bounds(self, region: RegionHandle, dimension: DimensionHandle) -> RangeBounds:
        """The bounds of a region in one dimension. Clause 10.27."""
        return cast("RangeBounds", self._call(149, True, region, dimension))

    def set_range_bounds(self, region: RegionHandle, dimension: DimensionHandle, range_bounds: RangeBounds) -> None:
        """Sets the bounds of a region in one dimension, to take effect when committed. Clause 10.28."""
        self._call(150, True, region, dimension, range_bounds)

    def normalize_service_group(self, service_group: ServiceGroup) -> int:
        """The place of a service group in the `HLAserviceGroup` dimension. Clause 10.29."""
        return cast("int", self._call(151, True, service_group))

    def normalize_federate_handle(self, federate: FederateHandle) -> int:
        """The place of a federate in the `HLAfederate` dimension. Clause 10.30."""
        return cast("int", self._call(152, True, federate))

    def normalize_object_class_handle(self, object_class: ObjectClassHandle) -> int:
        """The place of an object class in the `HLAobjectClass` dimension. Clause 10.31."""
        return cast("int", self._call(153, True, object_class))

    def normalize_interaction_class_handle(self, interaction_class: InteractionClassHandle) -> int:
        """The place of an interaction class in the `HLAinteractionClass` dimension. Clause 10.32."""
        return cast("int", self._call(154, True, interaction_class))

    def normalize_object_instance_handle(self, object_instance: ObjectInstanceHandle) -> int:
        """The place of an instance in the `HLAobjectInstance` dimension. Clause 10.33."""
        return cast("int", self._call(155, True, object_instance))

    def get_object_class_relevance_advisory_switch(self) -> bool:
        """Whether the federate is told when to start and stop registering a class. Clause 10.34."""
        return cast("bool", self._call(156, True))

    def set_object_class_relevance_advisory_switch(self, value: bool) -> None:
        """Sets whether the federate is told when to start and stop registering a class. Clause 10.35."""
        self._call(157, True, value)

    def get_attribute_relevance_advisory_switch(self) -> bool:
        """Whether the federate is told when to turn updates on and off. Clause 10.36."""
        return cast("bool", self._call(158, True))

    def set_attribute_relevance_advisory_switch(self, value: bool) -> None:
        """Sets whether the federate is told when to turn updates on and off. Clause 10.37."""
        self._call(159, True, value)

    def get_attribute_scope_advisory_switch(self) -> bool:
        """Whether the federate is told when attributes enter and leave its scope. Clause 10.38."""
        return cast("bool", self._call(160, True))

    def set_attribute_scope_advisory_switch(self, value: bool) -> None:
        """Sets whether the federate is told when attributes enter and leave its scope. Clause 10.39."""
        self._call(161, True, value)

    def get_interaction_relevance_advisory_switch(self) -> bool:
        """Whether the federate is told when to turn interactions on and off. Clause 10.40."""
        return cast("bool", self._call(162, True))

    def set_interaction_relevance_advisory_switch(self, value: bool) -> None:
        """Sets whether the federate is told when to turn interactions on and off. Clause 10.41."""
        self._call(163, True, value)

    def get_convey_region_designator_sets_switch(self) -> bool:
        """Whether messages reach the federate with the regions they were sent in. Clause 10.42."""
        return cast("bool", self._call(164, True))

    def set_convey_region_designator_sets_switch(self, value: bool) -> None:
        """Sets whether messages reach the federate with the regions they were sent in. Clause 10.43."""
        self._call(165, True, value)

    def get_automatic_resign_directive(self) -> ResignAction:
        """How the federate is resigned if it is lost. Clause 10.44."""
        return cast("ResignAction", self._call(166, True))

    def set_automatic_resign_directive(self, value: ResignAction) -> None:
        """Sets how the federate is resigned if it is lost. Clause 10.45."""
        self._call(167, True, value)

    def get_service_reporting_switch(self) -> bool:
        """Whether the federate's calls are reported through the MOM. Clause 10.46."""
        return cast("bool", self._call(168, True))

    def set_service_reporting_switch(self, value: bool) -> None:
        """Sets whether the federate's calls are reported through the MOM. Clause 10.47."""
        self._call(169, True, value)

    def get_exception_reporting_switch(self) -> bool:
        """Whether the federate's exceptions are reported through the MOM. Clause 10.48."""
        return cast("bool", self._call(170, True))

    def set_exception_reporting_switch(self, value: bool) -> None:
        """Sets whether the federate's exceptions are reported through the MOM. Clause 10.49."""
        self._call(171, True, value)

    def get_send_service_reports_to_file_switch(self) -> bool:
        """Whether reports of the federate's calls go to a file instead. Clause 10.50."""
        return cast("bool", self._call(172, True))

    def set_send_service_reports_to_file_switch(self, value: bool) -> None:
        """Sets whether reports of the federate's calls go to a file instead. Clause 10.51."""
        self._call(173, True, value)

    def get_auto_provide_switch(self) -> bool:
        """Whether owners are asked for values as soon as an instance is discovered. Clause 10.52."""
        return cast("bool", self._call(174, True))

    def get_delay_subscription_evaluation_switch(self) -> bool:
        """Whether subscriptions are applied when a message is delivered, not when it is sent. Clause 10.53."""
        return cast("bool", self._call(175, True))

    def get_advisories_use_known_class_switch(self) -> bool:
        """Whether advisories go by the class as which an instance is known. Clause 10.54."""
        return cast("bool", self._call(176, True))

    def get_allow_relaxed_ddm_switch(self) -> bool:
        """Whether the RTI may deliver between regions that do not strictly overlap. Clause 10.55."""
        return cast("bool", self._call(177, True))

    def get_non_regulated_grant_switch(self) -> bool:
        """Whether a constrained federate is granted time when nobody else regulates. Clause 10.56."""
        return cast("bool", self._call(178, True))
