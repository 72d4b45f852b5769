"""Ctrl-C ends a fit that would take very long, its threads end too, and the next fit works."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

DIABETES = str(Path(__file__).parents[2] / "configs/data/diabetes.csv")

# The other thread runs only if the fit releases the interpreter's lock.
PYTHON = """
import sys, threading, time, micglm, pandas
data = pandas.read_csv(sys.argv[1])
threading.Timer(0.5, lambda: print("fitting", flush=True)).start()
try:
    micglm.fit("y ~ .", data, {})
except KeyboardInterrupt:
    print("interrupted", flush=True)
input()
print(*micglm.fit("y ~ bmi", data).selected)
"""
R = """
data <- read.csv(commandArgs(TRUE))
cat("fitting\\n")
tryCatch(micglm::mic(y ~ ., data, {}), interrupt = function(signal) cat("interrupted\\n"))
invisible(readLines("stdin", 1))
cat(micglm::selected(micglm::mic(y ~ bmi, data)), sep = "\\n")
"""


def wait_for(condition):
    """The limit is only there so that a failure ends."""
    limit = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < limit
        time.sleep(0.02)


@pytest.mark.parametrize(
    "options", ['solver="anneal", iterations=1e6, threads=3', "bootstrap=1e6, threads=3"]
)
@pytest.mark.parametrize("command", [[sys.executable, "-c", PYTHON], ["Rscript", "-e", R]])
def test_an_interrupt_stops_the_work(command, options):
    command = ["timeout", "--foreground", "200", *command[:2], command[2].format(options), DIABETES]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as timer:
        try:
            assert timer.stdout.readline() == "fitting\n"
            child = int(Path(f"/proc/{timer.pid}/task/{timer.pid}/children").read_text())

            def workers():
                listed = subprocess.run(["ps", "-Lo", "comm", str(child)], capture_output=True)
                return listed.stdout.count(b"micglm")

            wait_for(lambda: workers() == 3)
            os.kill(child, signal.SIGINT)
            assert timer.stdout.readline() == "interrupted\n"
            wait_for(lambda: workers() == 0)
            assert timer.communicate("\n")[0] == "bmi\n"
        finally:
            timer.terminate()
