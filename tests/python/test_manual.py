import re
from pathlib import Path

import evenreach
from evenreach import Client

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_manual_lists_the_whole_public_surface():
    text = MANUAL.read_text(encoding="utf-8")
    methods = [name for name in vars(Client) if not name.startswith("_")]
    assert [name for name in (*evenreach.__all__, *methods) if f"`{name}" not in text] == []


def test_the_manuals_code_runs(service, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL))
    exec(code.replace("http://127.0.0.1:8000", service.url), {})
    printed = capsys.readouterr().out.splitlines()
    promised = re.findall(r"print\(.*\)  # (.*)", code)
    assert promised
    assert [line for line in promised if line not in printed] == []
