# Written by generate.py, from the tables in proto/.
"""The federation services."""

from collections.abc import Iterable
from typing import cast

from tutti_rti._base import Services
from tutti_rti.enums import ResignAction
from tutti_rti.vocabulary import (
    FederateHandle,
    FomModule,
    JoinResult,
)


class FederationServices(Services):
    def disconnect(self) -> None:
        """Ends the connection of a federate that is not joined. Clause 4.3."""
        self._call(5, True)

    def create_federation_execution_with_modules(self, federation_name: str, fom_modules: Iterable[FomModule]) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(8, True, federation_name, fom_modules)

    def create_federation_execution(self, federation_name: str, fom_module: FomModule) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(6, True, federation_name, fom_module)

    def create_federation_execution_with_time(
        self, federation_name: str, fom_module: FomModule, logical_time_implementation_name: str
    ) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(7, True, federation_name, fom_module, logical_time_implementation_name)

    def create_federation_execution_with_modules_and_time(
        self, federation_name: str, fom_modules: Iterable[FomModule], logical_time_implementation_name: str
    ) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(9, True, federation_name, fom_modules, logical_time_implementation_name)

    def create_federation_execution_with_mim(
        self, federation_name: str, fom_modules: Iterable[FomModule], mim_module: FomModule
    ) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(10, True, federation_name, fom_modules, mim_module)

    def create_federation_execution_with_mim_and_time(
        self,
        federation_name: str,
        fom_modules: Iterable[FomModule],
        mim_module: FomModule,
        logical_time_implementation_name: str,
    ) -> None:
        """Creates a federation execution from FOM modules. Clause 4.5."""
        self._call(11, True, federation_name, fom_modules, mim_module, logical_time_implementation_name)

    def destroy_federation_execution(self, federation_name: str) -> None:
        """Destroys a federation execution that has no members. Clause 4.6."""
        self._call(12, True, federation_name)

    def list_federation_executions(self) -> None:
        """Asks for a report of the federation executions. Clause 4.7."""
        self._call(13, True)

    def list_federation_execution_members(self, federation_name: str) -> None:
        """Asks for a report of the members of a federation execution. Clause 4.9."""
        self._call(14, True, federation_name)

    def join_federation_execution(self, federate_type: str, federation_name: str) -> JoinResult:
        """Joins a federation execution. Clause 4.11."""
        return cast("JoinResult", self._call(15, True, federate_type, federation_name))

    def join_federation_execution_with_modules(
        self, federate_type: str, federation_name: str, additional_fom_modules: Iterable[FomModule]
    ) -> JoinResult:
        """Joins a federation execution. Clause 4.11."""
        return cast("JoinResult", self._call(16, True, federate_type, federation_name, additional_fom_modules))

    def join_federation_execution_with_name(
        self, federate_name: str, federate_type: str, federation_name: str
    ) -> JoinResult:
        """Joins a federation execution. Clause 4.11."""
        return cast("JoinResult", self._call(17, True, federate_name, federate_type, federation_name))

    def join_federation_execution_with_name_and_modules(
        self, federate_name: str, federate_type: str, federation_name: str, additional_fom_modules: Iterable[FomModule]
    ) -> JoinResult:
        """Joins a federation execution. Clause 4.11."""
        return cast(
            "JoinResult", self._call(18, True, federate_name, federate_type, federation_name, additional_fom_modules)
        )

    def resign_federation_execution(self, resign_action: ResignAction) -> None:
        """Leaves the federation execution, and says what becomes of what the federate owns. Clause 4.12."""
        self._call(19, True, resign_action)

    def register_federation_synchronization_point(
        self, synchronization_point_label: str, user_supplied_tag: bytes = b""
    ) -> None:
        """Sets a synchronization point for all members, or for some. Clause 4.14."""
        self._call(20, True, synchronization_point_label, user_supplied_tag)

    def register_federation_synchronization_point_with_set(
        self, synchronization_point_label: str, user_supplied_tag: bytes, synchronization_set: Iterable[FederateHandle]
    ) -> None:
        """Sets a synchronization point for all members, or for some. Clause 4.14."""
        self._call(21, True, synchronization_point_label, user_supplied_tag, synchronization_set)

    def synchronization_point_achieved(self, synchronization_point_label: str, successfully: bool) -> None:
        """Says that the federate has reached a synchronization point. Clause 4.17."""
        self._call(22, True, synchronization_point_label, successfully)

    def request_federation_save(self, label: str) -> None:
        """Starts a save of the federation, now or at a logical time. Clause 4.19."""
        self._call(23, True, label)

    def request_federation_save_with_time(self, label: str, time: float) -> None:
        """Starts a save of the federation, now or at a logical time. Clause 4.19."""
        self._call(24, True, label, time)

    def federate_save_begun(self) -> None:
        """Says that the federate has begun to save its state. Clause 4.21."""
        self._call(25, True)

    def federate_save_complete(self) -> None:
        """Says how the federate's own save ended. Clause 4.22."""
        self._call(26, True)

    def federate_save_not_complete(self) -> None:
        """Says how the federate's own save ended. Clause 4.22."""
        self._call(27, True)

    def abort_federation_save(self) -> None:
        """Gives up the save in progress. Clause 4.24."""
        self._call(28, True)

    def query_federation_save_status(self) -> None:
        """Asks how far each member is with the save. Clause 4.25."""
        self._call(29, True)

    def request_federation_restore(self, label: str) -> None:
        """Starts a restore from a save. Clause 4.27."""
        self._call(30, True, label)

    def federate_restore_complete(self) -> None:
        """Says how the federate's own restore ended. Clause 4.31."""
        self._call(31, True)

    def federate_restore_not_complete(self) -> None:
        """Says how the federate's own restore ended. Clause 4.31."""
        self._call(32, True)

    def abort_federation_restore(self) -> None:
        """Gives up the restore in progress. Clause 4.33."""
        self._call(33, True)

    def query_federation_restore_status(self) -> None:
        """Asks how far each member is with the restore. Clause 4.34."""
        self._call(34, True)
