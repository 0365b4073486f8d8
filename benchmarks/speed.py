"""Time beside the peers."""

import numpy as np

from benchmarks import peers
from benchmarks.session import Session, Timing
from validation import exact, triangles
from validation.figures import Figure
from validation.harness import Figures, mean_error
from validation.program import Array, RunFailed


def own(timing: Timing, label: str = "Kinlay") -> Figures:
    yield Figure(f"{label}: {timing.summary['steps']} steps", timing.cpu, "s")
    yield Figure(f"{label}: cell-layer-steps", timing.work / timing.cpu / 1e6, "million/s")


def ratio(timing: Timing, peer: peers.PeerRun, label: str, target: float) -> Figures:
    yield Figure(f"{label}: {peer.steps} steps", peer.timing.cpu, "s")
    yield Figure(f"{label}: its time over Kinlay's", peer.timing.cpu / timing.cpu, at_least=target)


def against_basilisk(session: Session, case: str, side: int) -> Figures:
    for layers, label, target in ((1, "1 layer", 8), (10, "10 layers", 12)):
        settings = session.standard(case, layers)
        timing = session.time(case, settings)
        yield from own(timing, f"Kinlay, {label}")
        first = None
        if (case, layers) == ("channel", 10):
            first = session.time(case, {**settings, "scheme.order": 1})
            yield from own(first, f"Kinlay at order 1, {label}")
        if peers.present(session, "Basilisk"):
            peer = peers.basilisk(session, case, side // session.shrink, layers)
            yield from ratio(timing, peer, f"Basilisk, {label}", target)
            if first:
                gain = (first.summary["steps"] / first.cpu) / (peer.steps / peer.timing.cpu)
                yield Figure(
                    "Cell-layer-steps a second at order 1 over Basilisk's", gain, at_least=20
                )


def channel(session: Session) -> Figures:
    """A dam break of 2 m against 1 m on 8192 cells over 100 m, to t = 3 s, with a vertical
    viscosity of 1e-3 m²/s and a no-slip bed. The peer is Basilisk's `saint-venant.h` on its
    Cartesian grid, built with `-O3 -march=native`. With one layer it skips viscosity and
    friction."""
    return against_basilisk(session, "channel", 8192)


def grid(session: Session) -> Figures:
    """As [channel](#channel), on 512² cells over 100 × 100 m, with 2 m of water within 20 m of the
    centre."""
    return against_basilisk(session, "grid", 512)


def radial_dam_break(radius: Array, cells: int) -> Array:
    """The depth of the triangle case, from the radial equations with Rusanov's flux."""
    edges = np.linspace(0, 40, cells + 1)
    r, dr = (edges[1:] + edges[:-1]) / 2, edges[1]
    state = np.array([np.where(r < 20, 2.0, 1.0), np.zeros(cells)])  # h and hu
    steps = int(3 * 6 / dr)  # no wave is faster than 6 m/s
    for _ in range(steps):
        h, q = padded = np.column_stack([state[:, 0] * [1, -1], state, state[:, -1]])
        pressure, speed = exact.G * h**2 / 2, np.abs(q / h) + np.sqrt(exact.G * h)
        flux = np.array([q, q**2 / h + pressure])
        faces = flux[:, 1:] + flux[:, :-1] - np.maximum(speed[1:], speed[:-1]) * np.diff(padded)
        change = -np.diff(edges * faces / 2) / (r * dr)
        change[1] += pressure[1:-1] / r
        state += 3 / steps * change
    return np.asarray(np.interp(radius, r, state[0]))


def on_triangles(session: Session) -> Figures:
    """The flow of [grid](#grid), inviscid and with one layer, on 256² squares each cut in four. The
    peer is ANUGA's DE1 in its fastest CPU mode. Errors are against the radial equations, solved
    apart from both on cells of 2.5 mm."""
    settings = session.standard("triangles")
    timing = session.time("triangles", settings)
    yield from own(timing)
    run = session.results("triangles", settings)
    solution = radial_dam_break(np.hypot(run["x"] - 50, run["y"] - 50), 16000 // session.shrink)
    bound = None
    if peers.present(session, "ANUGA"):
        peer = peers.anuga(session, run, end=3)
        yield from ratio(timing, peer, "ANUGA", 10)
        bound = mean_error(peer.depth, solution)
    error = mean_error(run.last("depth"), solution)
    yield Figure("Mean error of depth, bounded by ANUGA's", error, "m", at_most=bound)


def malpasset(session: Session) -> Figures:
    """The start of the [Malpasset flood](validation.md#malpasset) on the large mesh of 104,000
    triangles, beside ANUGA's DE1 with its skipping of dry cells on. ANUGA needs hours for the whole
    flood; `--malpasset-end 4000` runs that."""
    settings = session.standard("malpasset")
    timing = session.time("malpasset", settings)
    yield Figure(
        f"Kinlay to t = {session.malpasset_end:g} s: {timing.summary['steps']} steps",
        timing.cpu,
        "s",
    )
    if peers.present(session, "ANUGA"):
        run = session.results("malpasset", settings)
        peer = peers.anuga(session, run, session.malpasset_end, manning=1 / 30)
        yield from ratio(timing, peer, "ANUGA", 10)
        wet = (peer.depth > 0.01) | (run.last("depth") > 0.01)
        difference = mean_error(run.last("depth")[wet], peer.depth[wet])
        yield Figure("Mean difference of depth between the two, where wet", difference, "m")


def instruction_sets(session: Session) -> Figures:
    """The standard cases with each value of `KINLAY_INSTRUCTION_SET` that the build and the machine
    have: cell-layer-steps a second in the solver, over the first half second of the flow."""
    for simd in ("avx512", "avx2", "portable"):
        try:
            session.time("channel", {"mesh.cells": 16}, simd=simd)
        except RunFailed:
            session.notes.append(f"`{simd}` is not available on this machine or in this build.")
            continue
        for case, layers in (("channel", 10), ("grid", 10), ("grid", 1), ("triangles", 1)):
            settings = {**session.standard(case, layers), "time.end": 0.5}
            cost = session.time(case, settings, simd=simd).step_cost
            yield Figure(f"`{simd}`, {case}, `layers = {layers}`", 1e-6 / cost, "million/s")


def exact_depth(case: str, x: Array, y: Array) -> Array:
    return exact.dam_break((x - 50) / 3, 2, 1) if case == "stoker" else exact.thacker_depth(x, y)


def kinlay_point(session: Session, case: str, n: int) -> tuple[float, float]:
    settings = {"mesh.cells": n if case == "stoker" else [n, n]}
    cpu = session.time(case, settings).cpu
    run = session.results(case, settings)
    return cpu, mean_error(run.last("depth"), exact_depth(case, *run.centres()))


def basilisk_point(session: Session, case: str, n: int) -> tuple[float, float]:
    peer = peers.basilisk(session, case, n)
    centres = (np.arange(n) + 0.5) / n
    x, y = (100 * centres, centres) if case == "stoker" else np.meshgrid(4 * centres, 4 * centres)
    return peer.timing.cpu, mean_error(peer.depth, exact_depth(case, x, y).ravel())


def anuga_point(session: Session, case: str, n: int) -> tuple[float, float]:
    """On n squares, or (n/2)², each cut in four."""
    if case == "stoker":
        mesh = triangles.crossed((0, 100), (0, 100 / n), n, 1)
    else:
        mesh = triangles.crossed((0, 4), (0, 4), n // 2, n // 2)
    mesh.write(session.folder / "peer.msh")
    start = session.results(case, {"mesh": {"file": "peer.msh"}})
    peer = peers.anuga(session, start, start.summary["end"])
    return peer.timing.cpu, mean_error(peer.depth, exact_depth(case, *start.centres()))


def error_against_time(session: Session) -> Figures:
    """The mean error of depth against the CPU time of the whole process, for
    [Stoker's](validation.md#stoker) and [Thacker's](validation.md#thacker) flows on a series of
    meshes. ANUGA runs on squares cut in four. The table gives the finest mesh of each series."""
    series = [
        ("stoker", "Kinlay", "", [400, 1600, 6400, 25600]),
        ("stoker", "Basilisk", "", [400, 1600, 6400, 12800]),
        ("stoker", "ANUGA", "", [100, 400, 800]),
        ("thacker", "Kinlay", "", [32, 64, 128, 256]),
        ("thacker", "Basilisk", "", [32, 64, 128]),
        ("thacker", "Basilisk", "-hydro", [32, 64, 128]),
        ("thacker", "ANUGA", "", [16, 32, 64]),
    ]
    point = {"Kinlay": kinlay_point, "Basilisk": basilisk_point, "ANUGA": anuga_point}
    panels = {
        case: session.picture.panel("CPU time (s)", "mean error (m)", case.title())
        for case in ("stoker", "thacker")
    }
    for case, solver, variant, sizes in series:
        if solver == "Kinlay" or peers.present(session, solver):
            sizes = [max(n // session.shrink, 8) for n in sizes]
            cpu, error = np.array([point[solver](session, case + variant, n) for n in sizes]).T
            label = solver + (" hydro.h" if variant else "")
            style = {
                "color": f"C{list(point).index(solver)}",
                "linestyle": "--" if variant else "-",
            }
            panels[case].loglog(cpu, error, marker="o", markersize=3, label=label, **style)
            yield Figure(f"{case.title()}, {label}: error in {cpu[-1]:.2g} s", error[-1], "m")
