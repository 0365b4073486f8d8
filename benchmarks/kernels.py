"""Each kernel's share of the machine's arithmetic and memory limits.

Virtual machines seldom expose hardware counters. So perf only samples the clock, and Callgrind
counts the instructions and the cache misses of a short run."""

import json
import re
from collections import Counter
from pathlib import Path

from benchmarks.session import Session
from validation.figures import Figure
from validation.harness import Figures
from validation.program import Results, RunFailed, Settings, Unavailable, executable, execute

AVX2 = {"KINLAY_INSTRUCTION_SET": "avx2"}  # Callgrind has no AVX-512
ARITHMETIC = re.compile(r"v?(fn?m(?:add|sub)\d+|add|sub|mul|div|sqrt|min|max)([ps])d\s")
LINE_BYTES = 64


def machine_limits(session: Session) -> dict[str, float]:
    """Operations and bytes a second."""
    build = session.folder / "limits"
    try:
        execute(["cmake", "-S", str(Path(__file__).parent), "-B", str(build)])
    except RunFailed as error:
        raise Unavailable("Google Benchmark (libbenchmark-dev) is not installed") from error
    execute(["cmake", "--build", str(build)])
    report = json.loads(execute([str(build / "limits"), "--benchmark_format=json"]))
    return {row["name"]: row["items_per_second"] for row in report["benchmarks"]}


def short_name(symbol: str) -> str:
    """A function's own name, without its scope, template arguments and parameters."""
    symbol = symbol.replace("(anonymous namespace)", "").replace("operator()", "lambda")
    while (shorter := re.sub(r"<[^<>]*>|\([^()]*\)|\{[^{}]*\}|\[[^\[\]]*\]", "", symbol)) != symbol:
        symbol = shorter
    parts = re.findall(r"[A-Za-z_]\w*", symbol)
    return next((part for part in reversed(parts) if part not in ("lambda", "const")), symbol)


def disassemble() -> dict[int, tuple[str, int]]:
    """For each address in the program, its function and its operations on doubles."""
    instructions, function = {}, ""
    listing = execute(["objdump", "-d", "-C", "--no-show-raw-insn", str(executable())])
    for line in listing.splitlines():
        address, _, text = line.partition(":\t")
        if line.endswith(">:"):
            function = short_name(line[line.index("<") + 1 : -2])
        elif text:
            operations = 0
            if found := ARITHMETIC.match(text):
                lanes = 1 if found[2] == "s" else 4 if "ymm" in text else 2
                operations = lanes * (2 if found[1].startswith("f") else 1)
            instructions[int(address, 16)] = (function, operations)
    return instructions


def count(
    session: Session, case: str, settings: Settings
) -> tuple[Counter[str], Counter[str], int]:
    """Each function's operations and bytes moved past a 512 KiB cache, and the cell-layer-steps."""
    file = session.folder / "callgrind.out"
    options = "--tool=callgrind --dump-instr=yes --dump-line=no --compress-pos=no"
    options += " --compress-strings=no --cache-sim=yes --LL=524288,8,64"
    tool = ["valgrind", *options.split(), f"--callgrind-out-file={file}"]
    execute([*tool, *session.command(case, settings)], AVX2)
    instructions, ours, is_call = disassemble(), False, False
    operations: Counter[str] = Counter()
    moved: Counter[str] = Counter()
    for line in file.read_text().splitlines():
        if line.startswith("ob="):
            ours = line[3:] == str(executable())
        elif line.startswith("0x") and ours and not is_call:
            address, *events = line.split()  # Ir Dr Dw I1mr D1mr D1mw ILmr DLmr DLmw
            function, each = instructions.get(int(address, 16), ("", 0))
            operations[function] += each * int(events[0])
            moved[function] += LINE_BYTES * sum(map(int, events[7:9]))
        is_call = line.startswith("calls=")
    summary = Results(session.output).summary
    return operations, moved, summary["cells"] * summary["layers"] * summary["steps"]


def sample(session: Session, case: str, settings: Settings) -> tuple[dict[str, float], float]:
    """Each function's seconds, and the cell-layer-steps."""
    file = str(session.folder / "perf.data")
    record = ["perf", "record", "-e", "cpu-clock", "-F", "1000", "-N", "-o", file]
    try:
        timing = session.once([*record, *session.command(case, settings)], simd="avx2")
    except RunFailed as error:
        raise Unavailable("perf cannot sample the AVX2 kernels here") from error
    report = execute(["perf", "report", "-i", file, "--stdio", "-F", "period,sym"])
    seconds: dict[str, float] = {}
    for nanoseconds, symbol in re.findall(r"^ *(\d+) +\[.\] (.+?)(?:  .*)?$", report, re.MULTILINE):
        name = short_name(symbol)
        seconds[name] = seconds.get(name, 0) + int(nanoseconds) / 1e9
    return seconds, timing.work


def kernels(session: Session) -> Figures:
    """`benchmarks/limits.cpp` measures one core's limits: multiply-adds on the widest vectors, and
    an update of 512 MB in place. `perf` gives each function's time with AVX2, and Callgrind counts
    its operations on doubles and the lines that it fetches past a 512 KiB cache, on a smaller mesh.
    A division or a square root counts as one operation, and a multiply-add as two. Functions with a
    tenth of the time or more are listed."""
    limits = machine_limits(session)
    yield Figure("Arithmetic limit", limits["arithmetic"] / 1e9, "Gflop/s")
    yield Figure("Memory limit", limits["memory"] / 1e9, "GB/s")
    for case, layers, side in (("grid", 10, 128), ("triangles", 1, 64)):
        seconds, work = sample(session, case, session.computed(case, layers))
        small = {**session.computed(case, layers, side * session.shrink), "time.end": 0.7}
        operations, moved, counted = count(session, case, small)
        total = sum(seconds.values())
        for name in sorted(seconds, key=lambda name: -seconds[name]):
            if seconds[name] >= total / 10 and operations[name]:
                label = (
                    f"{case.title()}, `{name}` ({100 * seconds[name] / total:.0f} % of the time)"
                )
                scale = 100 * work / counted / seconds[name]
                yield Figure(f"{label}: a cell-layer-step", operations[name] / counted, "flop")
                yield Figure(
                    f"{label}: arithmetic", scale * operations[name] / limits["arithmetic"], "%"
                )
                yield Figure(f"{label}: memory", scale * moved[name] / limits["memory"], "%")
