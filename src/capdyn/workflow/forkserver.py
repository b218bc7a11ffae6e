"""A process that imports what scripts need once, and forks for each job.

Importing takes a second or two, which is longer than most jobs work. `multiprocessing` has such a server,
but it cannot import more once it runs, and each of its children would import Snakemake's command again.
"""

import ast
import gc
import logging
import os
import pickle
import runpy
import signal
import socket
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, NoReturn


class Request(NamedTuple):
    script: str
    snakemake: bytes  # pickled, so that only the job unpacks it
    environment: dict[str, str]
    modules: Sequence[str]  # to import beside those at the top of the script


class Reply(NamedTuple):
    status: int
    modules: Sequence[str]  # which the job had to import for itself


def serve(descriptor: int) -> None:
    """Each message on the socket brings a connection for one job. Ends when the socket is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()  # imports make little garbage, and a collection would copy every page in each job
    control = socket.socket(fileno=descriptor)
    while received := socket.recv_fds(control, 1, 1)[1]:
        with Connection(received[0]) as connection, suppress(EOFError):
            request = connection.recv()
            _prepare(request)
            with warnings.catch_warnings(action="ignore"):  # of Arrow's allocator, whose thread expects forks
                child = os.fork()
            if not child:
                control.close()
                _run(request, connection)
        _reap(os.WNOHANG)
    _reap(0)
    os._exit(0)


def _prepare(request: Request) -> None:
    """Whatever fails here fails again in the job, which reports it."""
    with suppress(Exception):
        tree = ast.parse(Path(request.script).read_bytes())
        tree.body = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        exec(compile(tree, request.script, "exec"), {})
    for name in request.modules:
        with suppress(Exception):
            import_module(name)
    if registry := sys.modules.get("numba.core.registry"):  # or each job's first kernel would do it
        registry.cpu_target.target_context.refresh()
    gc.freeze()
    sys.stdout.flush()


def _run(request: Request, connection: Connection) -> NoReturn:
    known, status = set(sys.modules), 1
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        gc.enable()
        os.environ.update(request.environment)
        sys.path.append(str(Path(request.script).parent))
        runpy.run_path(request.script, {"snakemake": pickle.loads(request.snakemake)}, "__main__")
        status = 0
    except SystemExit as stop:
        if not isinstance(stop.code, int | None):
            print(stop.code, file=sys.stderr)
        status = int(bool(stop.code))
    except KeyboardInterrupt:
        status = 130
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(BaseException):
            logging.shutdown()
            sys.stdout.flush()
        with suppress(BaseException):
            connection.send(Reply(status, [name for name in sys.modules if name not in known]))
        os._exit(status)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass
