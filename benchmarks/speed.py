"""Time beside the peers."""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.session import Session
from validation import exact, triangles
from validation.figures import Figure
from validation.harness import Figures, mean_error
from validation.program import Array, RunFailed


def beside(
    session: Session,
    case: str,
    layers: int,
    target: float,
    peer_name: str,
    run_peer: Callable[[], peers.PeerRun],
) -> Generator[Figure, None, peers.PeerRun | None]:
    """Kinlay's times with still water skipped and computed, and the peer's over each."""
    label = f"`layers = {layers}`"
    timing = session.time(case, session.standard(case, layers))
    full = session.time(case, session.computed(case, layers))
    yield Figure(f"Kinlay, {label}: {timing.summary['steps']} steps", timing.cpu, "s")
    yield Figure("Share of the cells computed", 100 * timing.summary["computed_share"], "%")
    yield Figure("With still water computed", full.cpu, "s")
    yield Figure("Cell-layer-steps then", full.work / full.cpu / 1e6, "million/s")
    if not peers.present(session, peer_name):
        return None
    peer = run_peer()
    yield Figure(f"{peer_name}, {label}: {peer.steps} steps", peer.timing.cpu, "s")
    yield Figure("**Its time over Kinlay's**", peer.timing.cpu / timing.cpu, at_least=target)
    yield Figure("The same, with still water computed", peer.timing.cpu / full.cpu)
    return peer


def against_basilisk(
    session: Session, case: str, side: int
) -> Generator[Figure, None, peers.PeerRun | None]:
    """Returns the peer's run with 10 layers."""
    for layers, target in ((1, 8), (10, 12)):
        run_peer = partial(peers.basilisk, session, case, side // session.shrink, layers)
        peer = yield from beside(session, case, layers, target, "Basilisk", run_peer)
    return peer


def channel(session: Session) -> Figures:
    """A dam break of 2 m against 1 m on 8192 cells over 100 m, to t = 3 s, with a vertical
    viscosity of 1e-3 m²/s and a no-slip bed. The peer is Basilisk's `saint-venant.h` on its
    Cartesian grid, built with `-O3 -march=native`. With one layer it skips viscosity and
    friction."""
    peer = yield from against_basilisk(session, "channel", 8192)
    for settings, label, target in (
        (session.standard, "Order 1, 10 layers", None),
        (session.computed, "Order 1 with still water computed", 20),
    ):
        first = session.time("channel", {**settings("channel", 10), "scheme.order": 1})
        yield Figure(f"{label}: cell-layer-steps", first.work / first.cpu / 1e6, "million/s")
        if peer:
            gain = (first.summary["steps"] / first.cpu) / (peer.steps / peer.timing.cpu)
            yield Figure("That rate over Basilisk's", gain, at_least=target)


def grid(session: Session) -> Figures:
    """As [channel](#channel), on 512² cells over 100 × 100 m, with 2 m of water within 20 m of the
    centre."""
    yield from against_basilisk(session, "grid", 512)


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
    run = session.results("triangles", session.standard("triangles"))
    solution = radial_dam_break(np.hypot(run["x"] - 50, run["y"] - 50), 16000 // session.shrink)
    run_peer = partial(peers.anuga, session, run, end=3)
    peer = yield from beside(session, "triangles", 1, 10, "ANUGA", run_peer)
    bound = mean_error(peer.depth, solution) if peer else None
    error = mean_error(run.last("depth"), solution)
    yield Figure("Mean error of depth, bounded by ANUGA's", error, "m", at_most=bound)


def malpasset(session: Session) -> Figures:
    """The start of the [Malpasset flood](../validation/results.md#malpasset) on a mesh of 104,000
    triangles, beside ANUGA's DE1 with its skipping of dry cells on. ANUGA needs hours for the whole
    flood; `--malpasset-end 4000` runs that."""
    run = session.results("malpasset", session.standard("malpasset"))
    session.notes.append(f"To t = {session.malpasset_end:g} s.")
    run_peer = partial(peers.anuga, session, run, session.malpasset_end, manning=1 / 30)
    if peer := (yield from beside(session, "malpasset", 1, 10, "ANUGA", run_peer)):
        wet = (peer.depth > 0.01) | (run.last("depth") > 0.01)
        difference = mean_error(run.last("depth")[wet], peer.depth[wet])
        yield Figure("Mean difference of depth between the two, where wet", difference, "m")


def instruction_sets(session: Session) -> Figures:
    """The standard cases with each value of `KINLAY_INSTRUCTION_SET` that the build and the machine
    have: cell-layer-steps a second in the solver, over the first quarter second of the flow."""
    for simd in ("avx512", "avx2", "portable"):
        try:
            session.time("channel", {"mesh.cells": 16}, simd=simd)
        except RunFailed:
            session.notes.append(f"`{simd}` is not available on this machine or in this build.")
            continue
        for case, layers in (("channel", 10), ("grid", 10), ("grid", 1), ("triangles", 1)):
            settings = {**session.computed(case, layers), "time.end": 0.25}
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
    [Stoker's](../validation/results.md#stoker) and
    [Thacker's](../validation/results.md#thacker) flows on a series of meshes. ANUGA runs on
    squares cut in four. The table gives the finest mesh of each series."""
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
