"""The services of the standard, a module for each group. `RtiAmbassador` inherits them all."""
