"""Real Evenreach processes, for tests and benchmarks."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import pytest

from evenreach_worker.tether import TetheredProcess

PATIENCE = 60
# The first start on a machine compiles the solver.
START_PATIENCE = 300
# Settings under which a fault is noticed soon.
QUICK = {"lease_seconds": 2, "reap_seconds": 0.2}


def until(condition, seconds=PATIENCE):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not true after {seconds} s: {condition}"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def running(processes):
    """Those that have not ended. A zombie has: in a container, nobody may ever collect it."""
    alive = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def solvers_among(processes):
    """The solver processes, without the forks that they make."""
    parents = {}
    for process in processes:
        with suppress(psutil.Error):
            if "evenreach_worker.solver_main" in process.cmdline():
                parents[process] = process.ppid()
    pids = {process.pid for process in parents}
    return [process for process, parent in parents.items() if parent not in pids]


def environment(**settings):
    """This process's environment, with these Evenreach settings and no others."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("EVENREACH_")}
    return kept | {f"EVENREACH_{name.upper()}": str(value) for name, value in settings.items()}


class Program:
    """A running command, whose output goes to a file. It dies with the test run."""

    def __init__(self, command, output, env=None):
        self.output = Path(output)
        with self.output.open("ab") as file:
            self._offset = file.tell()
            self._tether = TetheredProcess(
                list(map(str, command)), stdout=file, stderr=file, env=env
            )
        self.popen = self._tether.process
        self.process = psutil.Process(self.popen.pid)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def text(self):
        return self.output.read_bytes()[self._offset :].decode(errors="replace")

    def logs(self):
        whole_lines = self.text().split("\n")[:-1]
        return [json.loads(line) for line in whole_lines if line.startswith("{")]

    def wait_for(self, pattern):
        def found():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.text())
            assert match or not ended, self.text()
            return match

        return until(found, START_PATIENCE)

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return running([self.process, *self.process.children(recursive=True)])
        return []

    def solvers(self):
        return solvers_among(self.family())

    def stop(self, number=signal.SIGTERM):
        """Signal the command alone, and see that all its descendants end too."""
        family = self.family()
        self.popen.send_signal(number)
        try:
            until(lambda: not running(family))
        finally:
            for process in running(family):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self._tether.kill()
        return self.popen.returncode


def evenreach(*arguments, output, wrapper=(), **settings):
    command = [*wrapper, sys.executable, "-m", "evenreach_cli", *arguments]
    return Program(command, output, environment(**settings))


class Stack:
    """`evenreach serve` on a free loopback port. Settings are named as in `Settings`.

    Use it in a `with` block, or call `start` and `stop`. `http` sends the first API key, if any.
    """

    def __init__(self, folder, *, wrapper=(), **settings):
        self._wrapper = wrapper
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.settings = {"port": 0, "workers": 1, "solver_threads": 1} | settings
        self.settings.setdefault("data_dir", self.folder / "data")
        self.program = self.url = self.http = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self, *, ready=True):
        self.program = evenreach(
            "serve", output=self.folder / "serve.log", wrapper=self._wrapper, **self.settings
        )
        try:
            self.url = self.program.wait_for(r"Starting Evenreach on (\S+)\n")[1]
            self.http = connect(self.url, str(self.settings.get("api_keys", "")).split(",")[0])
            if ready:
                self.program.wait_for("Evenreach is ready")
        except BaseException:
            self.stop()
            raise
        return self

    def stop(self, number=signal.SIGTERM):
        if self.http is not None:
            self.http.close()
        return self.program.stop(number)

    def part(self, name):
        """The latest process of the `store`, the `api` or the `worker`."""
        pids = [line["part_pid"] for line in self.program.logs() if line.get("part") == name]
        return psutil.Process(pids[-1])

    @property
    def redis_url(self):
        return self.part("worker").environ()["EVENREACH_REDIS_URL"]


def connect(url, key=None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return httpx.Client(base_url=url, headers=headers, timeout=90, trust_env=False)


def needs_program(name):
    """A mark that skips tests without the program, except in CI, where they then fail."""
    missing = shutil.which(name) is None and os.environ.get("CI") != "true"
    return pytest.mark.skipif(missing, reason=f"{name} is not installed")


def make_certificate(folder, name):
    """The files of a certificate that signs itself, and of its key. `name` is like `DNS:host`."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    command = ["openssl", "req", "-x509", "-nodes", "-subj", "/CN=test", "-newkey", "ec"]
    command += ["-pkeyopt", "ec_paramgen_curve:prime256v1", "-addext", f"subjectAltName={name}"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    return certificate, key


class RedisServer:
    """A server on loopback with a password, which keeps its data over a restart."""

    PASSWORD = "open-sesame"

    def __init__(self, folder, program="redis-server", options=()):
        self._folder, self._program, self._port = Path(folder), program, free_port()
        self._options = options
        self.url = f"redis://:{self.PASSWORD}@127.0.0.1:{self._port}/2"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        command = [self._program, "--bind", "127.0.0.1", "--port", self._port]
        command += ["--dir", self._folder, "--requirepass", self.PASSWORD, "--appendonly", "yes"]
        command += self._options
        self._server = Program([*command, "--appendfsync", "always"], self._folder / "redis.log")
        self._server.wait_for("Ready to accept connections")

    def stop(self, number=signal.SIGTERM):
        self._server.stop(number)
