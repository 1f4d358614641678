"""Jobs that misbehave, for the tests of the pool. A worker imports this module by its name."""

import os
import time
from contextlib import suppress

forgotten = []


def warm_up():
    pass


def forget():
    forgotten.append(True)


def identify(request, tell):
    return {"pid": os.getpid(), "forgotten": len(forgotten)}


def spin(request, tell):
    tell(identify(request, tell))
    for _ in range(6000):
        time.sleep(0.01)
    return {}


def spin_deafly(request, tell):
    """As compiled code would, it goes on after the interruption."""
    with suppress(BaseException):
        spin(request, tell)
    time.sleep(60)


def hoard(request, tell):
    held = b"x" * 200 * 2**20
    return spin(request, tell) | {"held": len(held)}


def crash(request, tell):
    os._exit(1)


def fail(request, tell):
    return 1 / 0
