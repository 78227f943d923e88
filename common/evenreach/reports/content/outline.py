"""A whole report, in the order in which it is read."""

from dataclasses import dataclass

from evenreach.events import InputWarning
from evenreach.reports.content import calls, plan, question, stations, verdict
from evenreach.reports.content.changes import changes
from evenreach.reports.content.inputs import inputs
from evenreach.reports.content.parts import Section
from evenreach.reports.content.words import Words
from evenreach.reports.study import Study


@dataclass(frozen=True)
class Outline:
    """`sections` has those that apply, by a name that the layouts know them by."""

    words: Words
    title: str
    question: str
    rules: list[str]
    answer: str
    proof: verdict.Proof
    definitions: list[str]
    warnings: list[str]
    stations: list[stations.Station]
    sections: dict[str, Section]


def outline(study: Study) -> Outline:
    words, service, run = Words(study.problem), study.plan, study.result.simulation
    answer = verdict.answer(study, words)
    listed = stations.list_stations(study, service, words) if service else []
    sections = {"obstacles": plan.obstacles(study, words)}
    if run is not None:
        answer = calls.simulated_answer(study, run, words)
        sections["simulation"] = calls.simulation(study, run, words)
    if service is not None:
        sections |= {
            "overview": plan.overview(study, service, words),
            "stations": stations.stations(study, listed, words),
            "moves": stations.moves(study, words),
            "zones": plan.zones(study, service, words),
            "changes": changes(study, service, words),
        }
    sections["inputs"] = inputs(study, words)
    return Outline(
        words=words,
        title=study.request.name or "Station plan",
        question=question.question(study, words),
        rules=list(question.rules(study, words)),
        answer=answer,
        proof=verdict.proof(study, words),
        definitions=list(question.definitions(study, words)),
        warnings=[_worded(warning, words) for warning in study.result.warnings],
        stations=listed,
        sections={name: section for name, section in sections.items() if section is not None},
    )


def _worded(warning: InputWarning, words: Words) -> str:
    """Most warnings are advice on the input, and keep the names of its fields."""
    if warning.code != "remote_user" or not warning.ids:
        return warning.message
    return (
        f"{words.some_places(warning.ids)} alone fixes the worst case: it would be no better off "
        "with every site in use. Check its distances, or add a site near it."
    )
