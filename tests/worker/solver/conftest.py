import pytest

from evenreach_worker.solver.model import schedule


@pytest.fixture
def no_enumeration(monkeypatch):
    """Enumeration would finish a small problem that its own method cannot, and hide that."""
    monkeypatch.setattr(schedule, "ENUMERATION_SHARE", 0.0)
