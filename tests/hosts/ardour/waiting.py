"""Waits on conditions, since a busy machine makes any fixed pause too short."""

import time
from collections.abc import Callable

PATIENCE_S = 60.0
POLL_S = 0.05


def comes_true(condition: Callable[[], object], within_s: float) -> bool:
    deadline = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(POLL_S)
    return True


def until(what: str, condition: Callable[[], object]) -> None:
    if not comes_true(condition, PATIENCE_S):
        raise TimeoutError(f"gave up waiting for {what}")
