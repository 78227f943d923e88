"""The options that describe a load."""

# `option` returns a dataclass field, not a shared default.
# ruff: noqa: RUF009

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from evenreach_cli.flags import FileFlags, option
from evenreach_cli.site_files import names_a_file

_LOAD = "The load"


@dataclass(frozen=True)
class SimulationFiles(FileFlags):
    calls: Path | None = None
    hospitals: Path | None = None


@dataclass(frozen=True)
class LoadFlags:
    calls_per_hour: str | None = option(
        _LOAD, "N", "Calls come at random at this rate, spread over the users by weight."
    )
    days: str | None = option(_LOAD, "N", "How many days to measure; by default 365.")
    hourly_profile: str | None = option(
        _LOAD, "3,2,…", "24 numbers from midnight on: how busy each hour is beside the others."
    )
    calls: Path | None = option(
        _LOAD, "FILE", "In place of a rate: a log with each call's time and place.", "--calls"
    )
    scene_minutes: str | None = option(_LOAD, "N", "The mean time on scene.")
    hospitals: str | None = option(
        _LOAD, "USERS", "Where hospitals stand: ids or names, or a file of those or of coordinates."
    )
    transport_share: str | None = option(
        _LOAD, "0.6", "The share of calls that go to the nearest hospital."
    )
    handover_minutes: str | None = option(_LOAD, "N", "The mean time at the hospital.")
    variability: str | None = option(
        _LOAD, "0.5", "How much those two times vary: 0 not at all, 1 exponentially."
    )
    return_speed: str | None = option(_LOAD, "1", "The speed home, as a share of the speed out.")

    def split(self, files: FileFlags) -> tuple[SimulationFiles, dict[str, Any]]:
        """All files of the command, and those of these options that are text."""
        fields = asdict(self)
        paths = {"calls": fields.pop("calls")}
        if self.hospitals and names_a_file(self.hospitals):
            paths["hospitals"] = Path(fields.pop("hospitals"))
        return SimulationFiles(**asdict(files), **paths), fields


@dataclass(frozen=True)
class RunFlags:
    seed: str | None = option(_LOAD, "N", "The random seed. The same one gives the same calls.")
    time_limit: str | None = option(_LOAD, "SECONDS", "For the whole run; by default 600.")
    name: str | None = option("Service", "TEXT", "A label for the job.")
