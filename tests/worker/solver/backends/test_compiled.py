import os
import subprocess
import sys


def test_code_is_cached_even_where_neither_the_package_nor_the_home_can_be_written(tmp_path):
    # Files in the place of the cache folders block them for root too.
    for blocked in ("__pycache__", "home"):
        (tmp_path / blocked).touch()
    (tmp_path / "loop.py").write_text(
        "from evenreach_worker.solver.backends.compiled import compiled\n"
        "@compiled\n"
        "def double(x): return 2 * x\n"
        "print(double(21), sum(double.stats.cache_hits.values()))\n"
    )
    unset = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    command = [sys.executable, tmp_path / "loop.py"]
    printed = [subprocess.check_output(command, env=environment, text=True) for _ in range(2)]
    assert printed == ["42 0\n", "42 1\n"]
