# Written by generate.py, from the tables in proto/.
"""The ownership services."""

from collections.abc import Iterable
from typing import cast

from tutti_rti._base import Services
from tutti_rti.vocabulary import (
    AttributeHandle,
    ObjectInstanceHandle,
)


class OwnershipServices(Services):
    def unconditional_attribute_ownership_divestiture(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Gives up attributes at once. Clause 7.2."""
        self._call(78, True, object_instance, attributes, user_supplied_tag)

    def negotiated_attribute_ownership_divestiture(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Offers attributes, and keeps them until another federate wants them. Clause 7.3."""
        self._call(79, True, object_instance, attributes, user_supplied_tag)

    def confirm_divestiture(
        self,
        object_instance: ObjectInstanceHandle,
        confirmed_attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Completes a negotiated divestiture. Clause 7.6."""
        self._call(80, True, object_instance, confirmed_attributes, user_supplied_tag)

    def attribute_ownership_acquisition(
        self,
        object_instance: ObjectInstanceHandle,
        desired_attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Asks for attributes, from their owner if they have one. Clause 7.8."""
        self._call(81, True, object_instance, desired_attributes, user_supplied_tag)

    def attribute_ownership_acquisition_if_available(
        self,
        object_instance: ObjectInstanceHandle,
        desired_attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Takes those of the attributes that nobody owns, or that are on offer. Clause 7.9."""
        self._call(82, True, object_instance, desired_attributes, user_supplied_tag)

    def attribute_ownership_release_denied(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Refuses a request to release attributes. Clause 7.12."""
        self._call(83, True, object_instance, attributes, user_supplied_tag)

    def attribute_ownership_divestiture_if_wanted(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> frozenset[AttributeHandle]:
        """Gives up those of the attributes that another federate has asked for, and returns them. Clause 7.13."""
        return cast("frozenset[AttributeHandle]", self._call(84, True, object_instance, attributes, user_supplied_tag))

    def cancel_negotiated_attribute_ownership_divestiture(
        self, object_instance: ObjectInstanceHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Takes back an offer of attributes. Clause 7.14."""
        self._call(85, True, object_instance, attributes)

    def cancel_attribute_ownership_acquisition(
        self, object_instance: ObjectInstanceHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Takes back a request for attributes. Clause 7.15."""
        self._call(86, True, object_instance, attributes)

    def query_attribute_ownership(
        self, object_instance: ObjectInstanceHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Asks who owns attributes of an instance. Clause 7.17."""
        self._call(87, True, object_instance, attributes)

    def is_attribute_owned_by_federate(self, object_instance: ObjectInstanceHandle, attribute: AttributeHandle) -> bool:
        """Whether this federate owns an attribute of an instance. Clause 7.19."""
        return cast("bool", self._call(88, True, object_instance, attribute))
