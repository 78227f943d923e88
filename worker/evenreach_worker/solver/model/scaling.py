"""The name that the total objectives still import."""

from evenreach_worker.solver.model.scale import CEILING, UNREACHABLE

__all__ = ["CEILING", "UNREACHABLE"]
