# Written by generate.py, from the tables in proto/.
"""The declaration services."""

from collections.abc import Iterable

from tutti_rti._base import Services
from tutti_rti.vocabulary import (
    AttributeHandle,
    InteractionClassHandle,
    ObjectClassHandle,
)


class DeclarationServices(Services):
    def publish_object_class_attributes(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Lets the federate register instances of a class, and own these attributes. Clause 5.2."""
        self._call(35, True, object_class, attributes)

    def unpublish_object_class(self, object_class: ObjectClassHandle) -> None:
        """Ends the publication of a class, or of some of its attributes. Clause 5.3."""
        self._call(36, True, object_class)

    def unpublish_object_class_attributes(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Ends the publication of a class, or of some of its attributes. Clause 5.3."""
        self._call(37, True, object_class, attributes)

    def publish_interaction_class(self, interaction_class: InteractionClassHandle) -> None:
        """Lets the federate send interactions of a class. Clause 5.4."""
        self._call(38, True, interaction_class)

    def unpublish_interaction_class(self, interaction_class: InteractionClassHandle) -> None:
        """Ends the publication of an interaction class. Clause 5.5."""
        self._call(39, True, interaction_class)

    def publish_object_class_directed_interactions(
        self, object_class: ObjectClassHandle, interaction_classes: Iterable[InteractionClassHandle]
    ) -> None:
        """Lets the federate direct these interactions at instances of a class. Clause 5.6."""
        self._call(40, True, object_class, interaction_classes)

    def unpublish_object_class_directed_interactions(self, object_class: ObjectClassHandle) -> None:
        """Ends the publication of directed interactions. Clause 5.7."""
        self._call(41, True, object_class)

    def unpublish_object_class_directed_interactions_with_set(
        self, object_class: ObjectClassHandle, interaction_classes: Iterable[InteractionClassHandle]
    ) -> None:
        """Ends the publication of directed interactions. Clause 5.7."""
        self._call(42, True, object_class, interaction_classes)

    def subscribe_object_class_attributes(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Asks to discover instances of a class, and to reflect these attributes. Clause 5.8."""
        self._call(43, True, object_class, attributes)

    def subscribe_object_class_attributes_with_rate(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle], update_rate_designator: str
    ) -> None:
        """Asks to discover instances of a class, and to reflect these attributes. Clause 5.8."""
        self._call(44, True, object_class, attributes, update_rate_designator)

    def subscribe_object_class_attributes_passively(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Asks to discover instances of a class, and to reflect these attributes. Clause 5.8."""
        self._call(45, True, object_class, attributes)

    def subscribe_object_class_attributes_passively_with_rate(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle], update_rate_designator: str
    ) -> None:
        """Asks to discover instances of a class, and to reflect these attributes. Clause 5.8."""
        self._call(46, True, object_class, attributes, update_rate_designator)

    def unsubscribe_object_class(self, object_class: ObjectClassHandle) -> None:
        """Ends the subscription to a class, or to some of its attributes. Clause 5.9."""
        self._call(47, True, object_class)

    def unsubscribe_object_class_attributes(
        self, object_class: ObjectClassHandle, attributes: Iterable[AttributeHandle]
    ) -> None:
        """Ends the subscription to a class, or to some of its attributes. Clause 5.9."""
        self._call(48, True, object_class, attributes)

    def subscribe_interaction_class(self, interaction_class: InteractionClassHandle) -> None:
        """Asks to receive interactions of a class and its subclasses. Clause 5.10."""
        self._call(49, True, interaction_class)

    def subscribe_interaction_class_passively(self, interaction_class: InteractionClassHandle) -> None:
        """Asks to receive interactions of a class and its subclasses. Clause 5.10."""
        self._call(50, True, interaction_class)

    def unsubscribe_interaction_class(self, interaction_class: InteractionClassHandle) -> None:
        """Ends the subscription to an interaction class. Clause 5.11."""
        self._call(51, True, interaction_class)

    def subscribe_object_class_directed_interactions(
        self, object_class: ObjectClassHandle, interaction_classes: Iterable[InteractionClassHandle]
    ) -> None:
        """Asks for interactions directed at instances of a class: those it owns part of, or universally. Clause
        5.12."""
        self._call(52, True, object_class, interaction_classes)

    def subscribe_object_class_directed_interactions_universally(
        self, object_class: ObjectClassHandle, interaction_classes: Iterable[InteractionClassHandle]
    ) -> None:
        """Asks for interactions directed at instances of a class: those it owns part of, or universally. Clause
        5.12."""
        self._call(53, True, object_class, interaction_classes)

    def unsubscribe_object_class_directed_interactions(self, object_class: ObjectClassHandle) -> None:
        """Ends the subscription to directed interactions. Clause 5.13."""
        self._call(54, True, object_class)

    def unsubscribe_object_class_directed_interactions_with_set(
        self, object_class: ObjectClassHandle, interaction_classes: Iterable[InteractionClassHandle]
    ) -> None:
        """Ends the subscription to directed interactions. Clause 5.13."""
        self._call(55, True, object_class, interaction_classes)
