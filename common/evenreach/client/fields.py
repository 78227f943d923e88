"""The keywords that Python takes. Their values are checked where the request is read."""

from typing import Any, TypedDict


class RequestFields(TypedDict, total=False):
    """The fields of a request."""

    distances: Any
    sites: Any
    users: Any
    based_on: Any
    unit: str | None
    speed: float | None
    delay: float | None
    p: int | None
    q: Any
    busy_fraction: float | None
    r: int | None
    normalize_q: bool | None
    objective: str | None
    max_disutility: float | None
    target: Any
    min_coverage: float | None
    required: Any
    forbidden: Any
    max_relocations: int | None
    standards: Any
    centers: Any
    simulation: Any
    method: str | None
    initial_phase: bool | None
    accelerate: bool | None
    time_limit: float | None
    step_time_limit: float | None
    gap: float | None
    seed: int | None
    name: str | None
    callback_url: str | None
    warnings: Any


class SimulationFields(TypedDict, total=False):
    """The fields of `simulation`, each by itself."""

    calls_per_hour: float | None
    days: float | None
    hourly_profile: Any
    scene_minutes: float | None
    handover_minutes: float | None
    variability: float | None
    hospitals: Any
    transport_share: float | None
    return_speed: float | None
    calls: Any


class FormFields(TypedDict, total=False):
    """What a form or the command line can say, and JSON says in other places."""

    input_unit: str | None
    current: Any
    max_centers: Any
    nodes: Any
    road_speeds: Any


class ReadFields(TypedDict, total=False):
    """How to read files and frames."""

    input_format: str | None
    rows: str | None
    labels: str | None
    ignore: Any
    diagonal: str | None
    no_route: float | str | None
    negative_as_zero: bool | None
    drop_unlocated: bool | None
    drop_unreachable: bool | None
    directed: bool | None
    origin_column: str | None
    destination_column: str | None
    cost_column: str | None
    weight_column: str | None
    blank_weight: float | str | None
    target_column: str | None
    zone_column: str | None
    delay_column: str | None
    site_id_column: str | None
    user_id_column: str | None
    columns: Any
    sites_columns: Any
    users_columns: Any
    nodes_columns: Any
    ignore_case: bool | None
    other_sites: str | None
    drop_unmatched: bool | None
    coordinates: str | None
    crs: Any
    axis_order: str | None
    sheet: str | None
    sites_sheet: str | None
    users_sheet: str | None
    nodes_sheet: str | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    stations: str | None
    emergency_access: bool | None
    siren_factor: float | str | None
    date_order: str | None
    time_column: str | None
    place_column: str | None
    calls_sheet: str | None
    hospitals_sheet: str | None


class Fields(RequestFields, SimulationFields, FormFields, ReadFields, total=False):
    pass
