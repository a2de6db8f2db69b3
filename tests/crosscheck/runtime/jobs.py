"""Tasks for the executors' tests. They live apart from the tests so that Dask workers can import them."""

import os
import signal
import time
from pathlib import Path


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never held")
        time.sleep(0.005)


def square(n):
    return n * n


def byte_at(data, position):
    return data[position]


def logged_square(log, n):
    with open(log, "a") as file:
        file.write(f"{n}\n")
    return n * n


def meet(folder, count):
    """Return this process's id once `count` processes have come here."""
    Path(folder, str(os.getpid())).touch()
    wait_for(lambda: len(os.listdir(folder)) >= count)
    return os.getpid()


def meet_and_square(folder, n):
    meet(folder, 2)
    return n * n


def fail_from(folder, first, n):
    meet(folder, 2)
    if n == first:
        time.sleep(0.1)  # so that a later task fails earlier
    if n >= first:
        raise ValueError(f"task {n}")
    return n


def die_unless_in(folder, process, n):
    if meet(folder, 2) != process:
        os.kill(os.getpid(), signal.SIGKILL)
    return n * n


def stall_in(folder, gate, data, n):
    """Square a byte, but not before the file `gate` is there."""
    meet(folder, 1)
    wait_for(Path(gate).exists)
    return data[n] ** 2


def stall(folder):
    meet(folder, 2)
    time.sleep(600)


def hoard(megabytes):
    held = [bytes([1]) * 2**20 for _ in range(megabytes)]
    time.sleep(30)
    return len(held)


def allocate(size):
    return len(bytearray(size))
