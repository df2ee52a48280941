# Written by generate.py, from the tables in proto/.
"""The object services."""

from collections.abc import Iterable, Mapping
from typing import cast

from tutti_rti._base import Services
from tutti_rti.vocabulary import (
    AttributeHandle,
    FederateHandle,
    InteractionClassHandle,
    MessageRetractionHandle,
    ObjectClassHandle,
    ObjectInstanceHandle,
    ParameterHandle,
    Tag,
    TransportationTypeHandle,
)


class ObjectServices(Services):
    def reserve_object_instance_name(self, object_instance_name: str) -> None:
        """Asks for the sole use of an instance name. Clause 6.2."""
        self._call(56, True, object_instance_name)

    def release_object_instance_name(self, object_instance_name: str) -> None:
        """Gives up a reserved name. Clause 6.4."""
        self._call(57, True, object_instance_name)

    def reserve_multiple_object_instance_names(self, object_instance_names: Iterable[str]) -> None:
        """Asks for the sole use of several instance names. Clause 6.5."""
        self._call(58, True, object_instance_names)

    def release_multiple_object_instance_names(self, object_instance_names: Iterable[str]) -> None:
        """Gives up several reserved names. Clause 6.7."""
        self._call(59, True, object_instance_names)

    def register_object_instance(self, object_class: ObjectClassHandle) -> ObjectInstanceHandle:
        """Creates an instance of a published class. Clause 6.8."""
        return cast("ObjectInstanceHandle", self._call(60, True, object_class))

    def register_object_instance_with_name(
        self, object_class: ObjectClassHandle, object_instance_name: str
    ) -> ObjectInstanceHandle:
        """Creates an instance of a published class. Clause 6.8."""
        return cast("ObjectInstanceHandle", self._call(61, True, object_class, object_instance_name))

    def update_attribute_values(
        self,
        object_instance: ObjectInstanceHandle,
        attribute_values: Mapping[AttributeHandle, bytes],
        user_supplied_tag: bytes = b"",
        *,
        wait: bool = False,
    ) -> None:
        """Sends new values of attributes that the federate owns. Clause 6.10."""
        self._call(62, wait, object_instance, attribute_values, user_supplied_tag)

    def update_attribute_values_with_time(
        self,
        object_instance: ObjectInstanceHandle,
        attribute_values: Mapping[AttributeHandle, bytes],
        user_supplied_tag: bytes,
        time: float,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends new values of attributes that the federate owns. Clause 6.10."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(63, wait, object_instance, attribute_values, user_supplied_tag, time),
        )

    def update_attribute_values_at_tag(
        self,
        object_instance: ObjectInstanceHandle,
        attribute_values: Mapping[AttributeHandle, bytes],
        user_supplied_tag: bytes,
        at: Tag,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends new values of attributes that the federate owns. Clause 6.10."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(1005, wait, object_instance, attribute_values, user_supplied_tag, at),
        )

    def send_interaction(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes = b"",
        *,
        wait: bool = False,
    ) -> None:
        """Sends an interaction. Clause 6.12."""
        self._call(64, wait, interaction_class, parameter_values, user_supplied_tag)

    def send_interaction_with_time(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        time: float,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends an interaction. Clause 6.12."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(65, wait, interaction_class, parameter_values, user_supplied_tag, time),
        )

    def send_interaction_at_tag(
        self,
        interaction_class: InteractionClassHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        at: Tag,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends an interaction. Clause 6.12."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(1006, wait, interaction_class, parameter_values, user_supplied_tag, at),
        )

    def send_directed_interaction(
        self,
        interaction_class: InteractionClassHandle,
        object_instance: ObjectInstanceHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes = b"",
        *,
        wait: bool = False,
    ) -> None:
        """Sends an interaction that is directed at one instance. Clause 6.14."""
        self._call(66, wait, interaction_class, object_instance, parameter_values, user_supplied_tag)

    def send_directed_interaction_with_time(
        self,
        interaction_class: InteractionClassHandle,
        object_instance: ObjectInstanceHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        time: float,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends an interaction that is directed at one instance. Clause 6.14."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(67, wait, interaction_class, object_instance, parameter_values, user_supplied_tag, time),
        )

    def send_directed_interaction_at_tag(
        self,
        interaction_class: InteractionClassHandle,
        object_instance: ObjectInstanceHandle,
        parameter_values: Mapping[ParameterHandle, bytes],
        user_supplied_tag: bytes,
        at: Tag,
        *,
        wait: bool = False,
    ) -> MessageRetractionHandle | None:
        """Sends an interaction that is directed at one instance. Clause 6.14."""
        return cast(
            "MessageRetractionHandle | None",
            self._call(1007, wait, interaction_class, object_instance, parameter_values, user_supplied_tag, at),
        )

    def delete_object_instance(self, object_instance: ObjectInstanceHandle, user_supplied_tag: bytes = b"") -> None:
        """Removes an instance from the federation. Clause 6.16."""
        self._call(68, True, object_instance, user_supplied_tag)

    def delete_object_instance_with_time(
        self, object_instance: ObjectInstanceHandle, user_supplied_tag: bytes, time: float
    ) -> MessageRetractionHandle | None:
        """Removes an instance from the federation. Clause 6.16."""
        return cast("MessageRetractionHandle | None", self._call(69, True, object_instance, user_supplied_tag, time))

    def local_delete_object_instance(self, object_instance: ObjectInstanceHandle) -> None:
        """Makes the federate forget an instance, which it may then discover again. Clause 6.18."""
        self._call(70, True, object_instance)

    def request_instance_attribute_value_update(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        user_supplied_tag: bytes = b"",
    ) -> None:
        """Asks the owners for the present values of an instance's attributes. Clause 6.21."""
        self._call(71, True, object_instance, attributes, user_supplied_tag)

    def request_class_attribute_value_update(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle], user_supplied_tag: bytes = b""
    ) -> None:
        """Asks the owners for the present values of attributes of every instance of a class. Clause 6.21."""
        self._call(72, True, object_class, attributes, user_supplied_tag)

    def request_attribute_transportation_type_change(
        self,
        object_instance: ObjectInstanceHandle,
        attributes: Iterable[AttributeHandle],
        transportation_type: TransportationTypeHandle,
    ) -> None:
        """Changes how owned attributes of an instance travel. Clause 6.25."""
        self._call(73, True, object_instance, attributes, transportation_type)

    def change_default_attribute_transportation_type(
        self,
        object_class: ObjectClassHandle,
        attributes: Iterable[AttributeHandle],
        transportation_type: TransportationTypeHandle,
    ) -> None:
        """Changes how these attributes travel for instances that the federate comes to own. Clause 6.27."""
        self._call(74, True, object_class, attributes, transportation_type)

    def query_attribute_transportation_type(
        self, object_instance: ObjectInstanceHandle, attribute: AttributeHandle
    ) -> None:
        """Asks how an attribute of an instance travels. Clause 6.28."""
        self._call(75, True, object_instance, attribute)

    def request_interaction_transportation_type_change(
        self, interaction_class: InteractionClassHandle, transportation_type: TransportationTypeHandle
    ) -> None:
        """Changes how the federate's interactions of a class travel. Clause 6.30."""
        self._call(76, True, interaction_class, transportation_type)

    def query_interaction_transportation_type(
        self, federate: FederateHandle, interaction_class: InteractionClassHandle
    ) -> None:
        """Asks how a federate's interactions of a class travel. Clause 6.32."""
        self._call(77, True, federate, interaction_class)
