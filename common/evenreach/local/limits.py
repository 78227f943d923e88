"""How large a question this machine takes."""

import os
from dataclasses import replace

from evenreach.schemas.limits import Limits
from evenreach.settings import Settings, variable

_A_YEAR = 365 * 24 * 3600.0


def local_limits() -> Limits:
    """The service's limits, except that one's own machine may work for as long as one likes."""
    limits = Settings.from_environment().limits
    if os.environ.get(variable("max_time_limit")):
        return limits
    return replace(limits, max_time_limit=_A_YEAR)
