import re
import subprocess
import sys

from tests.jobs import solves_tiny
from tests.stack import Stack

# No schema can say that r is at most p, or that a matrix fits its places; such input gets a 422.
BEYOND_A_SCHEMA = "positive_data_acceptance"


def test_schemathesis_finds_no_departure_from_the_document(tmp_path):
    with Stack(tmp_path, api_keys="key", max_time_limit=60) as stack:
        solves_tiny(stack.http)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{stack.url}/openapi.json"]
        command += ["--header", "Authorization: Bearer key", "--no-color"]
        command += ["--checks", "all", "--exclude-checks", BEYOND_A_SCHEMA]
        command += ["--seed", "1", "--max-examples", "5", "--suppress-health-check", "all"]

        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=500)

        assert ran.returncode == 0, ran.stdout + ran.stderr
        assert "Unresolvable" not in ran.stdout
        assert not [line for line in stack.program.logs() if line["level"] == "error"]


def test_the_documents_browser_needs_no_other_host(service):
    links = re.findall(r'(?:src|href)="([^"]+)"', service.http.get("/docs").text)
    assert links
    for link in links:
        assert link.startswith("/docs/")
        assert service.http.get(link).status_code == 200
