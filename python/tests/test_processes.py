"""Worker processes, Ctrl-C, carrying on, and a script's own command line."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import pytest
from common import command, line, mean

import cachewave as cw

SETTING = 1

SCRIPT = """
import sys, time, cachewave as cw

ANSWER = True

class Keep(cw.Insertion):
    \"Keeps everything.\"
    def admit(self, data):
        return ANSWER
"""

# The first point is over at once, and the second lasts until the file `go` is there.
INTERRUPTED = """
import os
class Wait(cw.Program):
    def __init__(self, waits):
        self.waits = waits
    def start(self, node):
        while self.waits and not os.path.exists("go"):
            print("waiting", flush=True)
            time.sleep(0.05)

programs = [[{"kind": Wait, "waits": waits}] for waits in [False, True]]
settings = {"run.duration": "5 s", "cache.insertion": Keep}
cw.run("ten-hops", set=settings, sweep={"programs": programs}, out="o", jobs=int(sys.argv[1]))
"""


class Where(cw.Program):
    def start(self, node):
        node.sample("process", os.getpid())
        node.sample("setting", SETTING)


def saved_runs():
    return list(Path("o/.cachewave-work").glob("runs/*/*.json"))


def interrupt(text, *arguments, once):
    """Runs a script until `once` holds, presses Ctrl-C as a terminal does, and gives what it has told."""
    Path("script.py").write_text(text)
    with subprocess.Popen(
        [sys.executable, "script.py", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            while not once():
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.02)
            os.killpg(process.pid, signal.SIGINT)
            # Workers hold the pipe too. The benchmark has the time that it takes.
            return process.communicate(timeout=30)[1]
        finally:
            process.kill()


def test_a_sweep_uses_other_processes_which_see_the_globals_as_they_are_now(monkeypatch):
    monkeypatch.setitem(globals(), "SETTING", 5)
    scenario = line(programs=[Where], run={"requests": 10, "replications": 4})
    apart, here = cw.run(scenario, jobs=2).runs, cw.run(scenario, jobs=1).runs
    assert len(set(apart["process"]) - {os.getpid()}) == 2 and set(here["process"]) == {os.getpid()}
    assert set(apart["setting"]) == {5}


def test_what_workers_print_and_warn_of_arrives(capsys):
    class Talking(cw.Controller):
        def start(self, network):
            print("from", os.getpid())
            warnings.warn(f"careful {os.getpid()}", RuntimeWarning, stacklevel=1)

    with pytest.warns(RuntimeWarning, match="careful") as caught:
        cw.run(line(programs=[Talking]), set={"run.replications": 2}, jobs=2)
    others = {str(warning.message).split()[-1] for warning in caught if "careful" in str(warning.message)}
    assert len(others - {str(os.getpid())}) == 2
    assert set(capsys.readouterr().out.split()) == others | {"from"}


def test_a_class_that_cannot_be_sent_runs_here_with_a_warning():
    class Locked(Where):
        lock = threading.Lock()

    with pytest.warns(cw.ScenarioWarning, match="the runs use one core"):
        results = cw.run(line(programs=[Locked]), set={"run.replications": 2}, jobs=2)
    assert mean(results, "process") == os.getpid()


@pytest.mark.parametrize(
    ("definition", "warning"),
    [
        ("@functools.cache\ndef answer(): return config.ANSWER", None),
        ("def answer():\n    import config\n    return config.ANSWER", "import it at the top of the file"),
        (
            "class ByName:\n    __reduce__ = lambda _: 'answer'\n    __call__ = lambda _: True\nanswer = ByName()",
            "one core",
        ),
    ],
)
def test_two_cores_give_the_figures_of_one_or_a_warning_and_one_core(definition, warning):
    Path("config.py").write_text("ANSWER = False")
    ending = """
config.ANSWER = True
settings = {"run.duration": "20 s", "run.replications": 2}
runs = cw.run("ten-hops", set=settings, sweep={"cache.insertion": ["all", Keep]}, jobs=2).table()
assert runs["hit_ratio"][0] == runs["hit_ratio"][1] > 0
"""
    script = SCRIPT.replace("return ANSWER", "return answer()")
    Path("script.py").write_text(f"import config, functools\n{definition}\n{script}{ending}")
    told = command(script=["script.py"], check=True).stderr
    assert "one core" not in told if warning is None else warning in told


def test_precision_stops_at_the_same_count_in_workers():
    scenario = line(programs=[Where], workload={"consumers": 0})
    settings = {"run.requests": 200, "run.precision": {"metric": "latency_s", "relative": 0.01}}
    one, two = (cw.run(scenario, set=settings, jobs=jobs).runs["latency_s"].tolist() for jobs in [1, 2])
    assert one == two and len(one) > 3


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("is_edited", [False, True])
def test_after_ctrl_c_finished_runs_are_used_again_unless_the_code_has_changed(jobs, is_edited):
    told = interrupt(SCRIPT + INTERRUPTED, jobs, once=saved_runs)
    assert told.count("KeyboardInterrupt") == 1 and len(saved_runs()) == 1
    Path("go").touch()
    Path("script.py").write_text(SCRIPT.replace("True", str(not is_edited)) + INTERRUPTED)
    again = command(jobs, script=["script.py"], check=True)
    assert json.loads(Path("o/manifest.json").read_text())["timing"]["runs_reused"] == (not is_edited)
    assert ("another build" if is_edited else "files that they read are not checked") in again.stderr


@pytest.mark.parametrize(
    "call",
    [
        "cw.run('ten-hops', sweep={'run.duration': ['1 s', '1 y', '1 y']}, out='o')",
        "cw.run('ten-hops', sweep={'run.duration': ['1 s', '1 y']}, set={'cache.insertion': Keep}, out='o')",
        "cw.main(args=['run', 'ten-hops', '--set=sweep.run.duration=[\"1 s\", \"1 y\"]', '-o', 'o'])",
    ],
)
def test_ctrl_c_stops_a_long_run(call):
    assert interrupt(SCRIPT + call, once=saved_runs).rstrip().endswith("KeyboardInterrupt")


def test_a_simulation_goes_on_after_ctrl_c():
    text = """
simulation = cw.Simulation("ten-hops", set={"run.duration": "1 y"})
try:
    open("started", "w").close()
    simulation.run_for("1 y")
except KeyboardInterrupt:
    simulation.stop()
    sys.exit(str(simulation.finish().table()["satisfaction"][0]))
"""
    assert interrupt(SCRIPT + text, once=Path("started").exists).splitlines()[-1] == "1.0"


def test_main_gives_a_script_the_whole_command_line():
    Path("mine.py").write_text(SCRIPT + "cw.main()")

    def mine(*arguments):
        return command(*arguments, script=["mine.py"])

    assert "Keeps everything." in mine("list").stdout
    sweep = ["ten-hops", "--set=run.duration=20 s", '--set=sweep.cache.insertion=["all", "Keep"]']
    assert mine("run", *sweep, "-o", "whole").returncode == 0
    assert len(set(cw.read_results("whole").table()["hit_ratio"])) == 1
    assert "stored" in mine("trace", "whole", "--point=1", "--request=0").stdout
    assert mine("check", *sweep, "--repeatable").returncode == 0
    assert mine("run", "nothing").returncode == mine("--nonsense").returncode == 2

    # This sbatch runs each job at once.
    Path("sbatch").write_text(
        '#!/bin/sh\njob=$(cat)\ncase "$*" in *--array*) tasks="1 2";; *) tasks=0;; esac\n'
        'for task in $tasks; do SLURM_ARRAY_TASK_ID=$task sh -c "$job" >&2 || exit 1; done\necho 1\n'
    )
    Path("sbatch").chmod(0o755)
    path = {**os.environ, "PATH": f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}"}
    command("submit", *sweep, "--shards=2", "-o", "merged", script=["mine.py"], env=path, check=True)
    assert Path("merged/results.json").read_bytes() == Path("whole/results.json").read_bytes()


def test_main_shows_a_parts_traceback():
    Path("mine.py").write_text(SCRIPT.replace("return ANSWER", "return 1 / 0") + "cw.main(Keep)")
    for jobs in [1, 2]:
        settings = ["--set=cache.insertion=Keep", "--set=run.replications=2", "-j", jobs]
        done = command("run", "ten-hops", *settings, script=["mine.py"])
        assert done.returncode == 1 and "return 1 / 0" in done.stderr and "at node `9`" in done.stderr
