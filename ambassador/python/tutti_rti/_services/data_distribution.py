# Written by generate.py, from the tables in proto/.
"""The data distribution services."""

from collections.abc import Iterable, Mapping
from typing import cast

from tutti_rti._base import Services
from tutti_rti.vocabulary import (
    AttributeSetRegionSetPair,
    DimensionHandle,
    InteractionClassHandle,
    MessageRetractionHandle,
    ObjectClassHandle,
    ObjectInstanceHandle,
    ParameterHandle,
    RegionHandle,
)


class DataDistributionServices(Services):
    def create_region(self, dimensions: Iterable[DimensionHandle]) -> RegionHandle:
        """Creates a region with these dimensions. Clause 9.2."""
        return cast("RegionHandle", self._call(109, True, dimensions))

    def commit_region_modifications(self, regions: Iterable[RegionHandle]) -> None:
        """Puts into effect the bounds that were set on these regions. Clause 9.3."""
        self._call(110, True, regions)

    def delete_region(self, region: RegionHandle) -> None:
        """Deletes a region that is not in use. Clause 9.4."""
        self._call(111, True, region)

    def register_object_instance_with_regions(
        self, object_class: ObjectClassHandle, attributes_and_regions: Iterable[AttributeSetRegionSetPair]
    ) -> ObjectInstanceHandle:
        """Creates an instance whose attributes are updated in regions. Clause 9.5."""
        return cast("ObjectInstanceHandle", self._call(112, True, object_class, attributes_and_regions))

    def register_object_instance_with_name_and_regions(
        self,
        object_class: ObjectClassHandle,
        attributes_and_regions: Iterable[AttributeSetRegionSetPair],
        object_instance_name: str,
    ) -> ObjectInstanceHandle:
        """Creates an instance whose attributes are updated in regions. Clause 9.5."""
        return cast(
            "ObjectInstanceHandle", self._call(113, True, object_class, attributes_and_regions, object_instance_name)
        )

    def associate_regions_for_updates(
        self, object_instance: ObjectInstanceHandle, attributes_and_regions: Iterable[AttributeSetRegionSetPair]
    ) -> None:
        """Adds regions in which attributes of an instance are updated. Clause 9.6."""
        self._call(114, True, object_instance, attributes_and_regions)

    def unassociate_regions_for_updates(
        self, object_instance: ObjectInstanceHandle, attributes_and_regions: Iterable[AttributeSetRegionSetPair]
    ) -> None:
        """Removes regions in which attributes of an instance are updated. Clause 9.7."""
        self._call(115, True, object_instance, attributes_and_regions)

    def subscribe_object_class_attributes_with_regions(
        self, object_class: ObjectClassHandle, attributes_and_regions: Iterable[AttributeSetRegionSetPair], active: bool
    ) -> None:
        """Subscribes to attributes where they are updated within regions. Clause 9.8."""
        self._call(116, True, object_class, attributes_and_regions, active)

    def subscribe_object_class_attributes_with_regions_and_rate(
        self,
        object_class: ObjectClassHandle,
        attributes_and_regions: Iterable[AttributeSetRegionSetPair],
        active: bool,
        update_rate_designator: str,
    ) -> None:
        """Subscribes to attributes where they are updated within regions. Clause 9.8."""
        self._call(117, True, object_class, attributes_and_regions, active, update_rate_designator)

    def unsubscribe_object_class_attributes_with_regions(
        self, object_class: ObjectClassHandle, attributes_and_regions: Iterable[AttributeSetRegionSetPair]
    ) -> None:
        """Removes regions from a subscription to attributes. Clause 9.9."""
        self._call(118, True, object_class, attributes_and_regions)

    def subscribe_interaction_class_with_regions(
        self, interaction_class: InteractionClassHandle, active: bool, regions: Iterable[RegionHandle]
    ) -> None:
        """Subscribes to interactions that are sent within regions. Clause 9.10."""
        self._call(119, True, interaction_class, active, regions)

    def unsubscribe_interaction_class_with_regions(
        self, interaction_class: InteractionClassHandle, regions: Iterable[RegionHandle]
    ) -> None:
        """Removes regions from a subscription to interactions. Clause 9.11."""
        self._call(120, True, interaction_class, regions)

    def send_interaction_with_regions(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        regions: Iterable[RegionHandle],
        user_supplied_tag: bytes = b"",
        *,
        wait: bool = False,
    ) -> None:
        """Sends an interaction to those whose regions overlap these. Clause 9.12."""
        self._call(121, wait, interaction_class, parameter_values, regions, user_supplied_tag)

    def send_interaction_with_regions_and_time(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        regions: Iterable[RegionHandle],
        user_supplied_tag: bytes,
        time: float,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends an interaction to those whose regions overlap these. Clause 9.12."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(122, wait, interaction_class, parameter_values, regions, user_supplied_tag, time),
        )

    def request_attribute_value_update_with_regions(
        self,
        object_class: ObjectClassHandle,
        attributes_and_regions: Iterable[AttributeSetRegionSetPair],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Asks the owners for the present values of attributes that are updated within regions. Clause 9.13."""
        self._call(123, True, object_class, attributes_and_regions, user_supplied_tag)
