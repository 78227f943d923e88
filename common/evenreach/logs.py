"""The service's logs: a JSON object a line, on standard error."""

import json
import logging
import time
from datetime import UTC, datetime

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "asctime", "data"}
_REMINDER_SECONDS = 60


class JsonFormatter(logging.Formatter):
    """Adds whatever was given as `extra`. Control characters are escaped, as is all but ASCII."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage().strip(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class Trouble:
    """Logs what a loop keeps running into: when it begins, every minute, and when it is over."""

    def __init__(self, log: logging.Logger, subject: str, **fields: object) -> None:
        self._log, self._subject, self._fields = log, subject, fields
        self._said_at: float | None = None

    def note(self, cause: object) -> None:
        now = time.monotonic()
        if self._said_at is None or now > self._said_at + _REMINDER_SECONDS:
            self._said_at = now
            self._log.warning("%s is held up: %s", self._subject, cause, extra=self._fields)

    def over(self) -> None:
        if self._said_at is not None:
            self._said_at = None
            self._log.info("%s goes on", self._subject, extra=self._fields)


def configure_logging(level: str) -> None:
    """Libraries are heard only from warnings up: at lower levels they print URLs and bodies."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for package in ("evenreach", "evenreach_api", "evenreach_worker", "evenreach_cli"):
        logging.getLogger(package).setLevel(level.upper())
