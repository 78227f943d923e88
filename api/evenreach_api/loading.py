"""From a body of JSON, or a form, to a validated request. This may run in another process."""

import re
from dataclasses import dataclass

from evenreach.draft import Draft
from evenreach.errors import EvenreachError, Fault, InputError
from evenreach.jobs.callbacks import allowed_url
from evenreach.jobs.pieces import Packed
from evenreach.jobs.room import check_result_fits
from evenreach.jobs.store import JobStore, NoSuchJobError, UnreadError
from evenreach.model_size import check_model_fits
from evenreach.options import JobKind, Request
from evenreach.schemas.based_on import carried_reading, rebase
from evenreach.schemas.fields import JOB_ID, quote
from evenreach.schemas.form import apply_fields
from evenreach.schemas.request import load_request, parse_json
from evenreach.settings import Settings


class LargerThanItLooksError(EvenreachError):
    """The request is based on a job whose own has `size` bytes."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.size = size


@dataclass(frozen=True)
class Loader:
    """It fetches an earlier job's request only if that has at most `most_fetched` bytes."""

    kind: JobKind
    settings: Settings
    jobs: JobStore
    most_fetched: int

    def load(self, sent: bytes | Draft) -> Packed:
        """A draft that a worker has to read is left as it is."""
        settings = self.settings
        loaded, reading = (
            self._from_draft(sent) if isinstance(sent, Draft) else self._from_json(sent)
        )
        if isinstance(loaded, Request):
            check_result_fits(loaded, settings.max_result_bytes)
            if self.kind == "solve":
                check_model_fits(loaded.problem, loaded.options, settings.resources)
        if loaded.callback_url is not None:
            allowed_url(loaded.callback_url, settings.callback_hosts)
        return Packed.of(loaded, reading)

    def _from_json(self, body: bytes) -> tuple[Request, str | None]:
        limits, reading = self.settings.limits, None
        document = parse_json(body, limits)
        if document.get("based_on") is not None:
            earlier, reading = self._earlier_job(document["based_on"])
            reading = carried_reading(reading, document)
            document = rebase(earlier, document, limits, self.kind)
        return load_request(document, limits, kind=self.kind), reading

    def _from_draft(self, draft: Draft) -> tuple[Request | Draft, str | None]:
        fields = {name: text for name, text in draft.fields.items() if text.strip()}
        if "based_on" not in fields:
            if draft.has_extract:
                draft.check_without_reading()
                return draft, None
            return draft.read()
        if draft.has_region:
            message = "The earlier job gives the places and distances. Leave their files out."
            raise InputError(Fault("based_on", message))
        earlier, reading = self._earlier_job(fields.pop("based_on").strip())
        replaced = dict.fromkeys(fields.keys() & {"required", "forbidden", "r"})
        found = draft.with_calls(rebase(earlier, replaced, draft.limits, draft.kind), reading)
        document = apply_fields(found.document, fields)
        return load_request(document, draft.limits, kind=draft.kind), found.description or None

    def _earlier_job(self, id_: object) -> tuple[Request, str | None]:
        try:
            if not (isinstance(id_, str) and re.fullmatch(JOB_ID, id_)):
                raise NoSuchJobError
            if (size := self.jobs.request_size(id_)) > self.most_fetched:
                raise LargerThanItLooksError(size)
            return self.jobs.request(id_), self.jobs.get(id_).reading
        except NoSuchJobError:
            message = f"You have no job {quote(id_)}. It may have expired; send its input again."
            raise InputError(Fault("based_on", message)) from None
        except UnreadError as error:
            raise InputError(Fault("based_on", str(error))) from None
