"""Evenreach: place service centers so that the worst-served user is served best.

The names in `__all__` are the public Python API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from evenreach.client.client import Client
    from evenreach.client.errors import JobFailedError, ServiceError
    from evenreach.errors import EvenreachError, Fault, InputError
    from evenreach.example import example_document
    from evenreach.jobs.document import Job, JobEvent
    from evenreach.local.functions import evaluate, read, simulate, solve
    from evenreach.results.document import Result

__all__ = [
    "Client",
    "EvenreachError",
    "Fault",
    "InputError",
    "Job",
    "JobEvent",
    "JobFailedError",
    "Result",
    "ServiceError",
    "evaluate",
    "example_document",
    "read",
    "simulate",
    "solve",
]

# Imported on first use: the solver's process loads this package too, and needs none of these.
_HOMES = {
    "Client": "client.client",
    "EvenreachError": "errors",
    "Fault": "errors",
    "InputError": "errors",
    "Job": "jobs.document",
    "JobEvent": "jobs.document",
    "JobFailedError": "client.errors",
    "Result": "results.document",
    "ServiceError": "client.errors",
    "example_document": "example",
    **dict.fromkeys(("evaluate", "read", "simulate", "solve"), "local.functions"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
