"""Timed runs of Kinlay, shared between the benchmarks of one invocation."""

import os
import resource
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from validation import triangles
from validation.harness import CASES as VALIDATION_CASES
from validation.pictures import Picture
from validation.program import Results, Settings, data_folder, execute, run_command

CASES = Path(__file__).parent / "cases"
NO_OUTPUT = {"output.variables": [], "output.checkpoint": False}

# A command is repeated up to this often, until it has had this many seconds.
REPEATS = 3
REPEAT_SECONDS = 8

# Both ranks are on this machine.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


@dataclass
class Timing:
    """Of a whole process."""

    cpu: float  # user and system seconds
    wall: float
    printed: str
    summary: dict[str, Any] = field(default_factory=dict)
    peak_bytes: float = 0  # resident, of the largest rank

    @property
    def cell_layers(self) -> float:
        return float(self.summary["cells"] * self.summary["layers"])

    @property
    def work(self) -> float:
        """Cell-layer-steps."""
        return float(self.cell_layers * self.summary["steps"])

    @property
    def step_cost(self) -> float:
        """Seconds in the solver for one cell-layer-step."""
        return float(self.summary["solver_seconds"] / self.work)


def timed(command: list[str], environment: Mapping[str, str] | None = None) -> Timing:
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    printed = execute(command, {"OMP_NUM_THREADS": "1", **(environment or {})})
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Timing(cpu, wall, printed)


def best(timings: list[Timing]) -> Timing:
    return min(timings, key=lambda timing: timing.wall)


def enough(timings: list[Timing]) -> bool:
    return len(timings) >= REPEATS or sum(timing.wall for timing in timings) > REPEAT_SECONDS


class Session:
    def __init__(
        self, folder: Path, peers: dict[str, str | None], shrink: int, malpasset_end: float
    ) -> None:
        """`shrink` divides the cells along each side, to try the benchmarks themselves."""
        self.folder, self.peers, self.shrink = folder, peers, shrink
        self.malpasset_end = malpasset_end / shrink
        self.output = folder / "run"
        self.picture = Picture()
        self.notes: list[str] = []
        self.missing: list[str] = []
        self.timings: dict[str, Timing] = {}
        folder.mkdir(parents=True, exist_ok=True)

    def case(self, name: str) -> Path:
        """A benchmark's or a validation's case file, copied beside its inputs."""
        source = CASES if (CASES / f"{name}.toml").exists() else VALIDATION_CASES
        return Path(shutil.copy(source / f"{name}.toml", self.folder))

    def standard(self, name: str, layers: int = 1, side: int = 0) -> dict[str, object]:
        """The settings of a standard case, with `side` cells or squares along a side if given."""
        if name == "malpasset":
            mesh = data_folder("malpasset") / "geo_malpasset-large.slf"
            return {"mesh.file": str(mesh), "time.end": self.malpasset_end}
        side = (side or {"channel": 8192, "grid": 512, "triangles": 256}[name]) // self.shrink
        if name != "triangles":
            return {"mesh.cells": side if name == "channel" else [side] * 2, "mesh.layers": layers}
        file = self.folder / f"triangles{side}.msh"
        if not file.exists():
            triangles.crossed((0, 100), (0, 100), side, side).write(file)
        return {"mesh.file": file.name, "mesh.layers": layers}

    def computed(self, name: str, layers: int = 1, side: int = 0) -> dict[str, object]:
        """The same, with still water computed like any other."""
        return {**self.standard(name, layers, side), "scheme.skip_still_water": False}

    def command(self, name: str, settings: Settings, threads: int = 1) -> list[str]:
        return run_command(self.case(name), self.output, {**NO_OUTPUT, **settings}, threads)

    def time(
        self, name: str, settings: Settings, threads: int = 1, ranks: int = 1, simd: str = ""
    ) -> Timing:
        """The best of a few runs, without output unless `settings` asks for it."""
        key = repr((name, settings, threads, ranks, simd))
        if key not in self.timings:
            timings: list[Timing] = []
            while not enough(timings):
                timings.append(self.once(self.command(name, settings, threads), ranks, simd))
            self.timings[key] = best(timings)
        return self.timings[key]

    def once(self, command: list[str], ranks: int = 1, simd: str = "") -> Timing:
        # A child inherits its parent's peak memory, so the small GNU time starts each rank.
        peaks = self.folder / "peaks.txt"
        peaks.unlink(missing_ok=True)
        command = ["time", "--format=%M", "--append", f"--output={peaks}", *command]
        environment = {"KINLAY_INSTRUCTION_SET": simd} if simd else {}
        if ranks > 1:
            command = ["mpiexec", "-n", str(ranks), *command]
            environment |= {key: os.environ.get(key, value) for key, value in OPEN_MPI.items()}
        timing = timed(command, environment)
        timing.summary = Results(self.output).summary
        timing.peak_bytes = 1024 * max(map(int, peaks.read_text().split()))
        return timing

    def results(self, name: str, settings: Settings) -> Results:
        """An untimed run that writes its first and last depth and velocity."""
        execute(self.command(name, {**settings, "output.variables": ["depth", "u", "v"]}))
        kept = self.folder / "kept"
        shutil.rmtree(kept, ignore_errors=True)
        return Results(self.output.rename(kept))
