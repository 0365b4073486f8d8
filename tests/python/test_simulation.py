"""Simulation: its keywords, its state, callbacks, errors, threads and signals."""

import gc
import math
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import kinlay
from kinlay import InputError, RunError, Simulation


def dam(**changes):
    keys = {
        "mesh": {"x": [0, 100], "cells": 50, "layers": 2},
        "initial": {"depth": "x < 50 ? 2 : 1"},
        "time": {"end": 3},
    }
    return Simulation(threads=1, **{**keys, **changes})


def final(simulation, name="depth"):
    assert simulation.run()
    return simulation[name]


def test_same_bits_as_the_command_line(program, cases, runs, kind):
    subprocess.run([program, "run", cases[kind], "-q", "-o", "cli"], check=True)
    for name in ("results.nc", "gauges.csv", "budget.csv", "particles.nc"):
        assert Path("cli", name).read_bytes() == (runs[kind] / name).read_bytes(), name


@pytest.mark.parametrize(
    "depth",
    [
        np.repeat([2.0, 1.0], 25),
        np.repeat([1, 2], 25)[::-1],
        [2] * 25 + [1] * 25,
        lambda x: np.where(x < 50, 2, 1),
        lambda x, y, /, *, bed, unused=3: 2 if x < 50 else 1,
        {"base": lambda x: np.where(x < 50, 1, 0), "offset": np.float32(1)},
    ],
)
def test_each_form_of_a_field_gives_the_bits_of_its_formula(depth):
    assert_array_equal(final(dam(initial={"depth": depth})), final(dam()))


def test_functions_of_height_and_of_time():
    simulation = dam(
        bed={"elevation": -1},
        initial={"depth": 2, "u": lambda z: z},
        source={"tap": {"at": np.array([11.0]), "discharge": lambda t: min(t, 10)}},
    )
    assert_allclose(simulation["u_layer"][:, 7], [-0.5, 0.5])
    simulation.run()
    budget = simulation.budget()
    assert budget["entered"]["tap"]["volume"] == pytest.approx(3**2 / 2, rel=1e-2)
    assert abs(budget["volume_error"]) < 1e-13


def test_keywords_replace_the_keys_of_a_file(cases):
    simulation = Simulation(
        cases["grid"], title='a "b"\n\\ é 🌊', mesh={"layers": 4}, tracer={"salt": {"initial": 7}}
    )
    assert simulation.title == 'a "b"\n\\ é 🌊'
    assert simulation["salt"].shape == (4, 6, 12)
    assert_allclose(simulation["salt"][:, 0, 0], 7)
    assert simulation.variables["salt"].units == "g/kg"


def test_arrays_on_a_grid_are_y_by_x(cases):
    grid = Simulation(cases["grid"])
    bed = -5 + 0.01 * grid.x + 0.001 * grid.y
    assert (grid.x[0, 1], grid.y[1, 0]) == (-45, -75)
    assert_array_equal(Simulation(cases["grid"], bed={"elevation": bed})["bed"], bed)
    with pytest.raises(InputError, match=r"bed.elevation has the shape \(12, 6\); give \(6, 12\)"):
        Simulation(cases["grid"], bed={"elevation": bed.T})
    with pytest.raises(InputError, match=r"needs the shape \(6, 12\)"):
        grid["bed"] = bed.T


def test_setting_the_state():
    simulation = dam(initial={"depth": 1}, tracer={"dye": {}})
    simulation["depth"] = np.where(simulation.x < 50, 2, 1)
    simulation.set("dye", 3, layer=-1)
    assert_allclose(simulation["dye"][:, 0], [0, 3])
    assert simulation.advance(1) and simulation.time == 1
    simulation["depth"] = simulation["depth"] + 0.5
    assert simulation.budget()["entered"]["edits"]["volume"] == pytest.approx(50)
    with pytest.raises(ValueError, match="read-only"):
        simulation["depth"][0] = 1


def test_particles_move_with_the_water():
    simulation = dam(
        mesh={"x": [0, 100], "cells": 50, "periodic": ["x"]},
        initial={"depth": 2, "u": 1.5},
        particles={"at": np.array([10, 20]), "s": 0.25},
    )
    simulation.run()
    assert_allclose(simulation.particles(), [[14.5, 0, 0.5], [24.5, 0, 0.5]], atol=1e-9)


def test_errors_have_the_messages_of_the_command_line(program):
    Path("bad.toml").write_text("[mesh]\nx = [0, 1]\ncels = 4\n")
    printed = subprocess.run([program, "check", "bad.toml"], capture_output=True, text=True).stderr
    with pytest.raises(InputError, match="cells") as caught:
        Simulation("bad.toml")
    assert printed == f"error: {caught.value}\n"


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: dam(intial={}, phisics={"gravity": 1}), "physics"),
        (lambda: dam(initial={"depth": {1, 2}}), "initial.depth cannot be a set"),
        (lambda: dam(initial={"depth": np.ones(7)}), "50"),
        (lambda: dam(initial={"depth": lambda q: q}), "takes q; name its parameters"),
        (lambda: dam(initial={"depth": lambda x: None}), "returned None"),
        (lambda: dam(initial={"depth": lambda x: x[:3]}), "needs the shape"),
        (lambda: dam(initial={"depth": lambda x: x * math.nan}), "initial.depth"),
        (lambda: dam(initial={"depth": np.ma.masked_all(50)}), "initial.depth"),
        (lambda: dam(overwrite=True, resume=True), "not both"),
        (lambda: dam().get("salt"), "no variable"),
        (lambda: dam().get("u_layer", 2), "no layer 2"),
        (lambda: dam().set("depth", -1), "depth cannot be -1"),
        (lambda: dam().set("w_layer", 0), "cannot be set"),
        (lambda: dam().advance(4), "time.end"),
        (lambda: kinlay.example("dam_brake"), "dam_break"),
        (lambda: kinlay.report("."), "holds no run"),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(InputError, match=message):
        action()


def test_a_failed_run_raises_run_error():
    with pytest.raises(RunError):
        dam(time={"end": 30, "step": 10}).run()


def test_an_exception_in_a_field_reaches_the_caller():
    def rain(t):
        return 0 if t < 1 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        dam(forcing={"rain": rain}).run()
    with pytest.raises(KeyError):
        dam(initial={"depth": lambda x: {}["depth"]})


def test_callbacks_change_no_bit_and_may_raise():
    simulation, every, seldom = dam(), [], []
    simulation.observe(lambda s: every.append(s.time))
    simulation.observe(lambda s: seldom.append(s.time), interval=1)
    simulation.observe(lambda s: 1 / (s.steps - 2))
    with pytest.raises(ZeroDivisionError):
        simulation.run()
    assert_array_equal(final(simulation), final(dam()))
    assert len(every) == simulation.steps
    assert [int(time) for time in seldom] == [1, 2, 3]


def test_calls_that_would_corrupt_a_step_are_refused():
    simulation = dam()
    simulation.observe(Simulation.step)
    with pytest.raises(RunError, match="callback cannot step"):
        simulation.run()
    held = []
    held.append(dam(forcing={"rain": lambda t: 0 * held[0]["depth"][0] if held else 0}))
    with pytest.raises(RunError, match="cannot use its simulation"):
        held[0].run()


def test_another_thread_runs_meanwhile_and_can_stop_it():
    simulation, started = dam(time={"end": 1e9}), threading.Event()
    simulation.observe(lambda _: started.set(), interval=1)
    refusals = []

    def stop():
        started.wait()
        try:
            simulation.get("depth")
        except RunError as error:
            refusals.append(str(error))
        simulation.request_stop()

    thread = threading.Thread(target=stop)
    thread.start()
    assert simulation.run() is False
    thread.join()
    assert "another thread" in refusals[0]


def test_simulations_side_by_side_give_the_same_bits(cases, runs):
    simulations = [Simulation(cases["mesh"], folder=str(k), threads=1) for k in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(Simulation.run, simulations))
    written = {Path(str(k), "results.nc").read_bytes() for k in range(4)}
    assert written == {(runs["mesh"] / "results.nc").read_bytes()}


def test_ctrl_c_inside_a_step_waits_for_its_end():
    presses = [signal.SIGINT]

    def rain(t):
        if t > 1 and presses:
            signal.raise_signal(presses.pop())
        return 1e-3

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    simulation = dam(forcing={"rain": rain})
    with pytest.raises(KeyboardInterrupt):
        simulation.run()
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler
    assert_array_equal(final(simulation), final(dam(forcing={"rain": rain})))


def test_ctrl_c_ends_a_script_and_leaves_a_checkpoint():
    script = """if True:
        import signal, kinlay
        signal.signal(signal.SIGINT, signal.default_int_handler)
        s = kinlay.Simulation(kinlay.example("dam_break"), folder="out", time={"end": 1e7},
                              output={"interval": 1e7})
        s.step()
        print(flush=True)
        s.run()
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert kinlay.read_summary("out")["status"] == "stopped"
    assert Path("out/checkpoint.bin").is_file()


def test_a_dropped_simulation_can_be_resumed():
    simulation = dam(folder="out")
    simulation.observe(lambda _, cycle=simulation: None)
    simulation.step()
    with pytest.raises(InputError):
        dam(folder="out", resume=True)
    del simulation
    gc.collect()
    resumed = dam(folder="out", resume=True)
    assert resumed.steps == 1
    assert_array_equal(final(resumed), final(dam()))


def test_a_run_imports_no_large_package(cases):
    script = "import sys, kinlay; kinlay.Simulation(sys.argv[1]).run(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, cases["channel"]], text=True)
    assert not {"numpy", "xarray", "matplotlib"} & set(modules.split())


def test_the_command(cases):
    command = [sys.executable, "-m", "kinlay"]
    assert kinlay.__version__ in subprocess.check_output([*command, "--version"], text=True)
    assert subprocess.run([*command, "run", cases["channel"], "-q"]).returncode == 0
    assert kinlay.read_summary("channel")["status"] == "finished"
    assert subprocess.run([*command, "run", "missing.toml"], capture_output=True).returncode == 2
