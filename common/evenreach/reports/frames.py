"""A result as pandas frames."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from evenreach.reports.origin import origin_of

if TYPE_CHECKING:
    from evenreach.results.document import Result

_Columns = dict[str, Sequence[Any]]
_COORDINATES = ("lat", "lon", "x", "y")
_TEXT_COLUMNS = ("id", "name", "zone", "center")


def users_frame(result: "Result") -> Any:
    users, asked = result.users, _asked(result)
    places = _by_id(asked.get("users"), [user.id for user in users])
    columns: _Columns = {
        "id": [user.id for user in users],
        "name": [user.name for user in users],
        **_given(places, *_COORDINATES, "zone"),
    }
    if asked:
        columns["weight"] = [place.get("weight", 1.0) for place in places]
    columns["disutility"] = [user.disutility for user in users]
    if result.summary and result.summary.coverage is not None:
        if asked:
            columns["target"] = [place.get("target", asked.get("target")) for place in places]
        columns["coverage"] = [user.coverage for user in users]
    if result.comparison is not None:
        columns["disutility_today"] = result.comparison.before.disutilities
    if result.simulation is not None:
        for name in ("calls", "mean_response", "within_target"):
            columns[name] = [getattr(user, name) for user in result.simulation.users]
    for rank in range(max((len(user.centers) for user in users), default=1)):
        columns[f"center_{rank + 1}"] = [_at(user.centers, rank) for user in users]
        columns[f"distance_{rank + 1}"] = [_at(user.distances, rank) for user in users]
    return _frame(columns)


def centers_frame(result: "Result") -> Any:
    centers, asked = result.summary.centers if result.summary else [], _asked(result)
    ids = [center.id for center in centers]
    columns: _Columns = {
        "id": ids,
        "name": [center.name for center in centers],
        **_given(_by_id(asked.get("sites") or asked.get("users"), ids), *_COORDINATES),
    }
    for name in ("count", "weight_served_first", "worst_if_lost"):
        columns[name] = [getattr(center, name) for center in centers]
    if result.comparison is not None:
        today = Counter(result.comparison.before.centers)
        columns["count_today"] = [today[id_] for id_ in ids]
    if result.simulation is not None:
        calls, busy = dict.fromkeys(ids, 0), dict.fromkeys(ids, 0.0)
        for vehicle in result.simulation.centers:
            calls[vehicle.id] += vehicle.calls
            busy[vehicle.id] += vehicle.utilisation
        columns["calls"] = list(calls.values())
        columns["utilisation"] = [busy[center.id] / center.count for center in centers]
    return _frame(columns)


def _asked(result: "Result") -> Mapping[str, Any]:
    origin = origin_of(result)
    return origin.asked() if origin else {}


def _by_id(places: Sequence[Mapping[str, Any]] | None, ids: list[str]) -> list[Mapping[str, Any]]:
    known = {place["id"]: place for place in places or ()}
    return [known.get(id_, {}) for id_ in ids]


def _given(places: Sequence[Mapping[str, Any]], *names: str) -> _Columns:
    present = [name for name in names if any(name in place for place in places)]
    return {name: [place.get(name) for place in places] for name in present}


def _at(values: Sequence[Any], index: int) -> Any:
    return values[index] if index < len(values) else None


def _frame(columns: _Columns) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("A frame needs pandas. Install it: pip install pandas") from None
    frame = pd.DataFrame(columns)
    # A column of nothing but None would hold objects, not NaN.
    numeric = [name for name in columns if name.partition("_")[0] not in _TEXT_COLUMNS]
    frame[numeric] = frame[numeric].apply(pd.to_numeric)
    return frame
