"""Fixtures for the tests of the whole product."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: run by `make validate`, not by `make test`")


class Program:
    """Runs the command line in one folder."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def start(self, *arguments, env=None, launcher=(), **options):
        """Starts the program, and returns its Popen."""
        options = {"cwd": self.folder, "stdout": subprocess.PIPE, **options}
        return subprocess.Popen(
            [*launcher, self.path, *map(str, arguments)],
            env={**os.environ, "OMP_NUM_THREADS": "1", **(env or {})},
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            **options,
        )

    def __call__(self, *arguments, status=0, timeout=300, **options):
        """Runs the program and checks its exit status, unless that is None."""
        with self.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(timeout=timeout)
            except subprocess.TimeoutExpired:
                process.kill()
                raise
        assert status in (None, process.returncode), f"exit {process.returncode}\n{out}{err}"
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def case(self, text, name="case"):
        """Writes NAME.toml, and returns its path."""
        path = self.folder / f"{name}.toml"
        path.write_text(text, encoding="utf-8")
        return path

    def run(self, text, *arguments, name="case", **options):
        """Runs a case given as text, and returns the folder of its results."""
        self("run", self.case(text, name), "-o", name, *arguments, **options)
        return self.folder / name


@pytest.fixture(scope="session")
def program():
    """The path of the program."""
    path = Path(os.environ.get("KINLAY", ROOT / "build" / "kinlay")).resolve()
    assert path.is_file(), f"{path} is missing: run make, or set KINLAY"
    return path


@pytest.fixture
def cli(program, tmp_path):
    """The program, in the test's own folder: cli("check", "a.toml", status=2), cli.run(text)."""
    return Program(program, tmp_path)


@pytest.fixture(scope="module")
def module_cli(program, tmp_path_factory):
    """The same, for runs that the tests of one module share."""
    return Program(program, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def data():
    """The folder of measurements and sample files. Skips the test if there is none."""
    folder = os.environ.get("KINLAY_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set KINLAY_DATA to the folder of measurements and sample files")
    return Path(folder).resolve()
