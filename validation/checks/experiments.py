"""Laboratory flumes."""

import numpy as np

from validation.figures import Figure
from validation.harness import Figures, Study, check, mean_error, percent_error
from validation.pictures import measured, reference


@check("Dam break over a triangular sill", "medium")
def triangular_sill(study: Study) -> Figures:
    """The CADAM flume: 0.75 m of water runs down 38 m and over a sill of 0.4 m, with Manning's
    0.0125, on 760 cells. The experiment is usually credited to J.-M. Hiver (Université Libre de
    Bruxelles, 2000). P. Ersing digitised the depths in `cadam_triangular_sill` from published
    plots, to 0.01 m. The bound is 8 % of the reservoir's depth."""
    data = study.data("cadam_triangular_sill")
    runs = {n: study.run("triangular_sill", {"mesh.layers": n}).table("gauges") for n in (1, 5)}
    for gauge in ("G4", "G10", "G13", "G20"):
        lines = (data / f"{gauge}_Experimental.csv").read_text("utf-8-sig").splitlines()[1:]
        rows = [line for line in lines if line.strip(", ")]
        times, depths = np.loadtxt(rows, delimiter=",", usecols=(0, 1)).T
        axes = study.picture.panel("time (s)", "depth (m)", gauge)
        for layers, gauges in runs.items():
            computed = gauges[f"{gauge}.depth"]
            axes.plot(gauges["time"], computed, linewidth=1, label=f"layers = {layers}")
            error = mean_error(np.interp(times, gauges["time"], computed), depths)
            yield Figure(f"Mean error of depth at {gauge}, `layers = {layers}`", error, "m", 0.06)
        measured(axes, times, depths)


@check("A solitary wave on a beach", "medium")
def synolakis(study: Study) -> Figures:
    """A wave of height 0.019 d climbs a 1:19.85 beach without friction, on cells of 0.02 d, where d
    is the offshore depth. The analytic solution is C. E. Synolakis's (J. Fluid Mech. 185, 1987), as
    tabulated for the NTHMP benchmarks in `synolakis_beach`. Run-up is the highest level in a cell
    that was ever deeper than 1e-4 d."""
    table = np.loadtxt(study.data("synolakis_beach") / "canonical_profiles.txt", skiprows=5)
    run = study.run("synolakis")
    axes = study.picture.panel("x/d", "level/d", "t = 35, 45, 55 and 65")
    for column, time in ((1, 35), (3, 45), (5, 55), (7, 65)):
        frame, first = time // 5, column == 1
        wet = np.where(run["depth"][frame] > 1e-4, run["level"][frame], np.nan)
        axes.plot(run["x"], wet, color="C0", label="Kinlay" if first else "")
        reference(axes, table[:, 0], table[:, column], "analytic" if first else "")
    axes.fill_between(run["x"], -1, run["bed"], color="0.85")
    axes.set(xlim=(-3, 20), ylim=(-0.04, 0.1))
    run_up, analytic = run["max_level"][run["max_depth"] > 1e-4].max(), np.nanmax(table[:, 1:])
    yield Figure("Run-up", run_up, "d")
    error = percent_error(run_up, analytic)
    yield Figure(f"Its error against the analytic {analytic} d", error, "%", at_most=5)


@check("The velocity profile over a rough bed", "medium")
def fuhrman(study: Study) -> Figures:
    """Uniform flow 0.062 m deep with u* = 0.021 m/s over a roughness of 9.9 mm, with the log law
    and 20 layers, against the 25 points that Fuhrman and others (2010) measured, in
    `open_channel_profiles`. The bound is on both closures that can be the default."""
    data = study.data("open_channel_profiles")
    speed, height = np.loadtxt(data / "fuhrman2010" / "u_rough.txt").T
    axes = study.picture.panel("height over roughness", "u/u*")
    for closure, bound in (("parabolic", 5), ("mixing_length", 5), ("k_epsilon", None)):
        run = study.run("fuhrman", {"physics.turbulence": closure})
        middle = run.summary["cells"] // 2
        z, u = run["layer"] * 0.062 / 0.0099, run.last("u_layer")[:, middle] / 0.021
        axes.semilogx(z, u, label=closure)
        error = 100 * mean_error(np.interp(np.log(height), np.log(z), u) / speed, 1)
        yield Figure(f"Mean relative error, `{closure}`", error, "%", at_most=bound)
    measured(axes, height, speed)
    axes.set_xticks([0.2, 0.5, 1, 2, 5], ["0.2", "0.5", "1", "2", "5"])
    axes.minorticks_off()
