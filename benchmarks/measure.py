"""What a case consists of, and how one is measured inside its own process."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.core import event

from benchmarks.catalog import Unavailable as Unavailable
from capdyn.reporting.results import Check
from capdyn.usage import child_seconds, peak_megabytes

SEED = 2016
LONG_SECONDS = 3.0  # a call this long is not repeated
REPEAT_SECONDS, MOST_REPEATS = 1.0, 20


@dataclass
class Trial:
    """Inputs are made beforehand, so that only `ours` and the call that `peer` returns are timed.

    Attributes
    ----------
    check : takes our result, and then the peer's if there is one.
    peer : imports and prepares the peer. It is called once our memory has been read.
    peer_seconds : for a peer that times itself, reads that time off its result.
    remark : takes the same arguments as `check`.
    in_process : false if the work is done by another process, whose memory is not measured.
    """

    ours: Callable[[], Any]
    check: Callable[..., Iterable[Check]]
    peer: Callable[[], Callable[[], Any]] | None = None
    peer_seconds: Callable[[Any], float] | None = None
    remark: Callable[..., str] | None = None
    in_process: bool = True


class FirstCall(NamedTuple):
    result: Any
    seconds: float  # without compilation
    compile_seconds: float


def cpu_seconds() -> float:
    return time.process_time() + child_seconds()


class _CompileClock(event.Listener):
    """CPU time under numba's compiler lock, which nests."""

    def __init__(self) -> None:
        self.depth, self.seconds = 0, 0.0

    def on_start(self, _: Any) -> None:
        if not self.depth:
            self.seconds -= time.process_time()
        self.depth += 1

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.seconds += time.process_time()


def first_call(work: Callable[[], Any]) -> FirstCall:
    compiling, start = _CompileClock(), cpu_seconds()
    with event.install_listener("numba:compiler_lock", compiling):
        result = work()
    return FirstCall(result, cpu_seconds() - start - compiling.seconds, compiling.seconds)


def best_time(work: Callable[[], Any], clock: Callable[[], float] = cpu_seconds) -> float:
    times: list[float] = []
    while sum(times) < REPEAT_SECONDS and len(times) < MOST_REPEATS:
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def settled_time(work: Callable[[], Any], first: FirstCall, long: float = LONG_SECONDS) -> float:
    return first.seconds if first.seconds > long else best_time(work)


def measure(trial: Trial) -> dict[str, Any]:
    """Run both sides once and check them. The record holds times only if every check passes."""
    ours = first_call(trial.ours)
    memory = {"peak_mb": peak_megabytes(), "compile_s": ours.compile_seconds} if trial.in_process else {}
    results = [ours.result]
    if trial.peer:
        peer = trial.peer()
        theirs = first_call(peer)
        results.append(theirs.result)
    checks = [(name, float(value), float(limit)) for name, value, limit in trial.check(*results)]
    record: dict[str, Any] = {"checks": checks, "remark": trial.remark(*results) if trial.remark else ""}
    if failed := [name for name, value, limit in checks if not value <= limit]:
        return record | {"failed": f"check failed: {'; '.join(failed)}"}
    record |= memory | {"seconds": settled_time(trial.ours, ours)}
    if trial.peer:
        own_clock = trial.peer_seconds
        record["peer_seconds"] = own_clock(theirs.result) if own_clock else settled_time(peer, theirs)
    return record
