"""The roots of this package's exceptions. `tutti_rti.exceptions` has the standard's."""


class TuttiError(Exception):
    """Any failure that this package reports."""


class RTIException(TuttiError):
    """One of the standard's exceptions."""


class CouplingError(TuttiError):
    """A federation file is wrong, a model does not fit its wiring, or the run was ended by another federate."""
