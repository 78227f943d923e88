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


def test_steps_that_other_cores_compile_are_loaded_and_a_second_start_reports_nothing(tmp_path):
    loops = "".join(f"@compiled\ndef times_{n}(x): return {n} * x\n" for n in range(5))
    (tmp_path / "loops.py").write_text(
        "from evenreach_worker.solver.backends.compiled import compiled\n"
        "from evenreach_worker.solver.backends.compiling import load_or_compile\n"
        f"{loops}"
        "loops, shares = [globals()[f'times_{n}'] for n in range(5)], []\n"
        "load_or_compile([lambda loop=loop: loop(1) for loop in loops], shares.append)\n"
        "assert shares == sorted(shares) and all(0 <= share < 1 for share in shares)\n"
        "print([len(loop.signatures) for loop in loops], bool(shares))\n"
    )
    command = [sys.executable, tmp_path / "loops.py"]
    printed = [subprocess.check_output(command, text=True) for _ in range(2)]
    assert printed == ["[1, 1, 1, 1, 1] True\n", "[1, 1, 1, 1, 1] False\n"]
