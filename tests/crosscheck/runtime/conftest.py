import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.crosscheck.runtime.jobs import wait_for

# Dask learns its own address from the route to a public one; the tests stay on loopback.
DASK = """
import distributed.utils
distributed.utils._get_ip = lambda *arguments, **options: "127.0.0.1"
from dask.__main__ import main
main()
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="session")
def dask_cluster(tmp_path_factory):
    """A context manager for a real Dask scheduler with so many single-threaded workers."""
    pytest.importorskip("distributed")

    @contextmanager
    def cluster(workers):
        folder = tmp_path_factory.mktemp("dask")
        environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[3]), "TMPDIR": str(folder)}
        file = folder / "scheduler.json"
        processes = []

        def start(*words):
            command = [sys.executable, "-c", DASK, *words, *LOOPBACK, "--scheduler-file", file]
            with open(folder / f"{len(processes)}.log", "w") as log:
                processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

        try:
            start("scheduler", "--port", "0")
            for _ in range(workers):
                start("worker", "--no-nanny", "--nthreads", "1")
            wait_for(lambda: (folder / "0.log").read_text().count("Register worker") == workers, 120)
            wait_for(lambda: file.exists() and file.read_text().endswith("}"))
            address = json.loads(file.read_text())["address"]
            yield SimpleNamespace(address=address, scheduler=processes[0], workers=processes[1:])
        finally:
            for process in processes:
                process.kill()
                process.wait()

    return cluster
