"""The stations of a plan, and the moves that lead to it."""

from collections import Counter
from dataclasses import dataclass

from evenreach.places import Site
from evenreach.reports.content.parts import Figure, Section, Table, figures, reachable, table_of
from evenreach.reports.content.words import Words, alphabetical
from evenreach.reports.study import Service, Study
from evenreach.results.document import CenterResult


@dataclass(frozen=True)
class Station:
    """A site with vehicles in the plan or today. The map shows it under its `number`."""

    number: int
    name: str
    site: Site
    opened: CenterResult | None
    today: int | None

    @property
    def vehicles(self) -> int:
        return self.opened.count if self.opened else 0

    @property
    def state(self) -> str:
        return "closed" if not self.opened else "new" if self.today == 0 else "kept"


def list_stations(study: Study, plan: Service, words: Words) -> list[Station]:
    """By name, with the closed ones last."""
    opened = {center.id: center for center in plan.summary.centers}
    compared = study.today is not None
    sites = [s for s in study.problem.sites if s.id in opened or (compared and s.current)]
    sites.sort(key=lambda site: (site.id not in opened, alphabetical(words.site_names[site.id])))
    return [
        Station(n, words.site_names[s.id], s, opened.get(s.id), s.current if compared else None)
        for n, s in enumerate(sites, 1)
    ]


def stations(study: Study, listed: list[Station], words: Words) -> Section:
    compared, total = study.today is not None, study.problem.weights.sum()
    nearest_for = Counter(user.centers[0] for user in study.result.users if user.centers)
    served = [each.opened.weight_served_first if each.opened else None for each in listed]
    if_lost = (reachable(each.opened.worst_if_lost) if each.opened else None for each in listed)
    # With no more vehicles than each place counts on, any loss leaves every place short.
    has_spare = len(study.result.centers) > study.problem.r
    note = "A station is credited with the places to which it is nearest."
    if has_spare:
        note += (
            f" “Worst if lost” is the worst {words.measure} of any place if the station has one "
            "vehicle less."
        )
    table = table_of(
        {
            "No.": figures(each.number for each in listed),
            "Station": (each.name for each in listed),
            "Status": (each.state for each in listed) if compared else None,
            "Vehicles today": figures(each.today for each in listed) if compared else None,
            "Vehicles": figures(each.vehicles for each in listed),
            "Places": figures(
                nearest_for[each.site.id] if each.opened else None for each in listed
            ),
            "Demand": figures(served) if words.has_weights else None,
            "Share": figures((weight and weight / total for weight in served), "share"),
            "Worst if lost": figures(if_lost, "amount") if has_spare else None,
        },
        note=note,
    )
    return Section("Stations", [table])


def moves(study: Study, words: Words) -> Section | None:
    if study.result.comparison is None or study.today is None:
        return None
    pairs = Counter((move.origin, move.destination) for move in study.result.comparison.moves)
    rows = [
        (
            "(added)" if origin is None else words.site_names[origin],
            "(withdrawn)" if destination is None else words.site_names[destination],
            Figure(count),
        )
        for (origin, destination), count in pairs.items()
    ]
    note = "Which vehicle goes where makes no difference to the plan." * (len(rows) > 1)
    return Section("Moves", [Table(["From", "To", "Vehicles"], rows, note=note)])
