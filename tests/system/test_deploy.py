"""Runs the commands, settings and health checks in deploy/ as plain processes.

Only addresses and paths are changed, to loopback and a temporary folder.
"""

import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from tests.jobs import metrics, solves_tiny
from tests.stack import (
    START_PATIENCE,
    Program,
    connect,
    environment,
    free_port,
    needs_program,
    until,
)

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "deploy" / "Dockerfile").read_text()
SECRETS = {"REDIS_PASSWORD": "open-sesame", "EVENREACH_API_KEYS": "key"}


def compose(localise):
    """Each role's arguments, environment and health check."""
    text = localise((ROOT / "deploy" / "compose.yaml").read_text())
    text = re.sub(r"\$\{(\w+):\?[^}]*\}", lambda match: SECRETS[match[1]], text)
    return {
        role: (service["command"], service["environment"], service["healthcheck"]["test"][1:])
        for role, service in yaml.safe_load(text)["services"].items()
    }


def kubernetes(localise):
    roles = {}
    for file in (ROOT / "deploy" / "kubernetes").glob("*.yaml"):
        *_, workload = yaml.safe_load_all(localise(file.read_text()))
        (container,) = workload["spec"]["template"]["spec"]["containers"]
        env = dict(SECRETS) if "envFrom" in container else {}

        def expand(text, env=env):
            return re.sub(r"\$\((\w+)\)", lambda match: env[match[1]], text)

        for entry in container["env"]:
            secret = entry.get("valueFrom", {}).get("secretKeyRef")
            env[entry["name"]] = SECRETS[secret["key"]] if secret else expand(entry["value"])
        probe = container.get("livenessProbe") or container["readinessProbe"]
        if "exec" in probe:
            check = probe["exec"]["command"]
        else:
            url = f"http://127.0.0.1:{container['ports'][0]['containerPort']}"
            url += probe["httpGet"]["path"]
            check = ["python", "-c", f"import urllib.request as r; r.urlopen({url!r})"]
        roles[container["name"]] = (list(map(expand, container["args"])), env, check)
    return roles


def test_the_image_runs_as_an_ordinary_user_and_copies_what_exists():
    assert int(re.findall(r"^USER (\d+)$", DOCKERFILE, re.MULTILINE)[-1]) > 0
    allowed = (ROOT / "deploy" / "Dockerfile.dockerignore").read_text().split()
    for sources in re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.MULTILINE):
        for source in sources.split():
            assert (ROOT / source).exists()
            assert f"!{source}" in allowed


def test_the_image_installs_the_locked_versions_with_the_gis_extra():
    assert re.search(r"uv sync --locked .*--extra gis", DOCKERFILE)
    assert re.search(r"^COPY .*uv\.lock", DOCKERFILE, re.MULTILINE)


@needs_program("redis-server")
@pytest.mark.parametrize("read", [compose, kubernetes])
def test_the_deployed_commands_pass_their_checks_and_solve_a_job(tmp_path, read):
    api_port, redis_port = free_port(), free_port()
    local = {
        "8000": api_port,
        "6379": redis_port,
        "@redis:": "@127.0.0.1:",
        "/tmp/": f"{tmp_path}/",
    }
    roles = read(lambda text: re.sub("|".join(local), lambda match: str(local[match[0]]), text))
    *_, entry_point = json.loads(re.search(r"^ENTRYPOINT (.+)$", DOCKERFILE, re.MULTILINE)[1])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    base = environment(port=api_port) | {"PATH": path, "no_proxy": "127.0.0.1"}

    with ExitStack() as held:
        for role in ("redis", "worker", "api"):
            arguments, env, _ = roles[role]
            command = [entry_point, *arguments]
            if role == "redis":
                command = [
                    *arguments,
                    "--bind",
                    "127.0.0.1",
                    "--port",
                    redis_port,
                    "--dir",
                    tmp_path,
                ]
            held.enter_context(Program(command, tmp_path / f"{role}.log", base | env))

        for _, env, check in roles.values():
            until(
                lambda env=env, check=check: (
                    subprocess.run(check, env=base | env, capture_output=True).returncode == 0
                ),
                START_PATIENCE,
            )
        with connect(f"http://127.0.0.1:{api_port}", SECRETS["EVENREACH_API_KEYS"]) as http:
            solves_tiny(http)
            assert metrics(http)["store_limit_bytes"] == 2 * 2**30
