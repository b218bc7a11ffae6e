"""What `capdyn run` shows: one line of progress, then the verdicts and whatever failed.

It listens to Snakemake's log. While jobs run, all that Snakemake and they print goes to `RUN_LOG`.
A command that runs no job, such as a dry run, prints as it always does.
"""

import io
import logging
import os
import re
import sys
import threading
import time
from contextlib import chdir, redirect_stderr
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TextIO

from capdyn.workflow.durations import Forecast

RUN_LOG = Path("results/logs/run.log")
SECONDS_BETWEEN_LINES = 30  # where there is no terminal to redraw
_CHATTER = (
    *("Using workflow specific profile", "Using profile", "Using shell", "Assuming unrestricted", "host:"),
    *("Workflow has started", "Building DAG", "Provided ", "Rules claiming", "Conda environments"),
)


class Started(NamedTuple):
    rule: str
    name: str
    log: str
    time: float
    mark: int  # how long the run's log was then


class Console(logging.Filter):
    """Runs Snakemake in this process, where the Snakefile calls `Console.watch`."""

    current: ClassVar["Console | None"] = None

    def __init__(self) -> None:
        super().__init__()
        self.workflow: Any = None
        self.project: Any = None
        self.folder = Path.cwd()
        self.up_to_date = False  # Snakemake found nothing to do
        self.closing: str | None = None  # the last lines of a run that left nothing undone
        self._screen: TextIO | None = None
        self._running: dict[int, Started] = {}
        self._failed: dict[int, Started] = {}
        self._printed: dict[int, str] = {}  # the error of a job that failed before it could log one
        self._interrupted = False
        self._unfinished: dict[int, str] = {}
        self._done: set[int] = set()
        self._began = time.monotonic()
        self._lock, self._over = threading.Lock(), threading.Event()
        self._ticker = threading.Thread(target=self._tick, daemon=True)

    @classmethod
    def watch(cls, workflow: Any, project: Any) -> None:
        if cls.current:
            cls.current.workflow, cls.current.project = workflow, project
            cls.current.folder = Path.cwd()  # with --directory, Snakemake leaves it before the last lines

    def run(self, command: list[str]) -> bool:
        from snakemake.cli import args_to_api
        from snakemake.exceptions import print_exception

        sys.argv, Console.current, succeeded = ["snakemake", *command], self, False
        logging.getLogger("snakemake.logging").addFilter(self)
        try:
            parser, options = _parse(command)
            succeeded = args_to_api(options, parser)
        except Exception as error:
            print_exception(error)
        finally:
            logging.getLogger("snakemake.logging").removeFilter(self)
            if self._screen or self.up_to_date:
                with chdir(self.folder):
                    self._close(succeeded)
        return succeeded

    def _close(self, succeeded: bool) -> None:
        from capdyn.workflow.overview import closing_lines

        if self._screen:
            self._give_back_the_screen(self._screen)
            self._count_unfinished()
        if not succeeded:
            lines = [*self._warnings(), *self._failure()]
        elif self._unfinished:  # Snakemake was asked to stop early, or only to submit the jobs
            lines = [*self._warnings(), self._stopped()]
        else:
            self.closing = closing_lines(self.project)
            finished = [
                f"Finished {_count(len(self._done), 'job')} in {_clock(time.monotonic() - self._began)}."
            ]
            lines = [*(finished + self._warnings() if self._screen else []), self.closing]
        print(*filter(None, lines), sep="\n", file=sys.stderr)

    def filter(self, record: logging.LogRecord) -> bool:
        about, text = vars(record), str(record.msg)
        event = str(getattr(about.get("event"), "value", ""))
        runs_jobs = self.workflow is not None and event == "run_info" and not self.workflow.dryrun
        if runs_jobs and not self._screen:
            self._take_the_screen()
        if self._screen:
            self._interrupted |= text.startswith("Terminating processes on user request")
            with self._lock:
                self._note(event, about)
            return True
        if text.startswith("Nothing to be done"):
            self.up_to_date = self.workflow is not None and not self.workflow.dryrun
        return record.levelno != logging.INFO or not text.startswith(_CHATTER)

    def _note(self, event: str, about: dict[str, Any]) -> None:
        if event == "job_info":
            name = " ".join([about["rule_name"], *about["wildcards"].values()])
            log = str(next(iter(about["log"]), ""))
            self._running[about["jobid"]] = Started(
                about["rule_name"], name, log, time.monotonic(), os.fstat(2).st_size
            )
            self._failed.pop(about["jobid"], None)
        elif event == "job_error" and (job := self._running.pop(about["jobid"], None)):
            self._failed[about["jobid"]] = job
            self._printed[about["jobid"]] = _last_error(_text(RUN_LOG, job.mark))
        elif event == "job_finished" and (job := self._running.pop(about["job_id"], None)) and job.log:
            self._forecast.record(job.rule, time.monotonic() - job.time)
            self._done.add(about["job_id"])
            self._unfinished.pop(about["job_id"], None)
        elif event in ("run_info", "job_started"):  # a checkpoint may have added jobs, or spared some
            self._count_unfinished()

    def _count_unfinished(self) -> None:
        dag = self.workflow.dag
        self._unfinished = {dag.jobid(job): job.rule.name for job in dag.needrun_jobs() if job.log}

    def _take_the_screen(self) -> None:
        workflow = self.workflow
        self._forecast = Forecast(workflow.nodes if workflow.non_local_exec else workflow.cores)
        RUN_LOG.parent.mkdir(parents=True, exist_ok=True)
        self._kept = {stream: os.dup(stream) for stream in (1, 2)}
        self._screen = os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="replace")
        sys.stdout.flush()
        RUN_LOG.write_bytes(b"")
        with RUN_LOG.open("ab") as log:
            for stream in self._kept:
                os.dup2(log.fileno(), stream)
        for handler in logging.getLogger("snakemake.logging").handlers:
            if hasattr(handler, "nocolor"):
                handler.nocolor = True
        self._ticker.start()

    def _give_back_the_screen(self, screen: TextIO) -> None:
        self._over.set()
        self._ticker.join()
        sys.stdout.flush()
        for stream, kept in self._kept.items():
            os.dup2(kept, stream)
            os.close(kept)
        screen.close()

    def _tick(self) -> None:
        assert self._screen
        redraws = self._screen.isatty() and os.environ.get("TERM") != "dumb"
        wait, shown = 0.2, ""
        while not self._over.wait(wait):
            with self._lock:
                line = self._line()
            if redraws:
                width = os.get_terminal_size(self._screen.fileno()).columns
                print(f"\r{line[: (width or 80) - 1]}\x1b[K", end="", file=self._screen, flush=True)
            elif line != shown:
                print(shown := line, file=self._screen, flush=True)
            wait = 0.5 if redraws else SECONDS_BETWEEN_LINES
        print("\r\x1b[K" * redraws, end="", file=self._screen, flush=True)

    def _line(self) -> str:
        now, total = time.monotonic(), len(self._done) + len(self._unfinished)
        spent = {job: now - started.time for job, started in self._running.items()}
        ahead = [
            (rule, spent.get(job, 0.0)) for job, rule in self._unfinished.items() if job not in self._failed
        ]
        parts = [
            f"{len(self._done)} of {_count(total, 'job')}",
            f"{len(self._failed)} FAILED" * bool(self._failed),
            f"about {_clock(self._forecast.seconds_left(ahead), rough=True)} left",
        ]
        running = ", ".join(job.name for job in self._running.values() if job.log)
        return ", ".join(filter(None, parts)) + f" | {running}" * bool(running)

    def _warnings(self) -> list[str]:
        count = len(re.findall(r"^\[.*?\] Warning: ", _text(RUN_LOG), re.MULTILINE))
        return [f"Jobs gave {_count(count, 'warning')}: see {RUN_LOG}, or the exhibits concerned."] * bool(
            count
        )

    def _failure(self) -> list[str]:
        from capdyn.reporting.summary import verdict_lines

        whole = [
            name
            for name in self.project.plans
            if not any(r.startswith(name) for r in self._unfinished.values())
        ]
        lines = [line for name in whole for line in verdict_lines(name)]
        for number, job in self._failed.items():
            reason, log = _reason(_text(Path(job.log))), job.log
            if self._interrupted and reason in ("", "KeyboardInterrupt"):
                continue
            if not reason:
                reason, log = self._printed[number], str(RUN_LOG)
            lines += [f"FAILED {job.name}", *(f"  {line}" for line in reason.splitlines()), f"  Log: {log}"]
        if not (self._failed or self._interrupted) and (reason := _last_error(_text(RUN_LOG))):
            lines.append(reason)
        return [*lines, self._stopped()]

    def _stopped(self) -> str:
        total = _count(len(self._done) + len(self._unfinished), "job")
        stopped = f"Stopped after {len(self._done)} of {total}"
        return f"{stopped}; the next run carries on. Snakemake's output: {RUN_LOG}"


def _parse(command: list[str]) -> tuple[Any, Any]:
    from snakemake.cli import parse_args

    try:
        with redirect_stderr(io.StringIO()) as said:
            return parse_args(command)
    finally:
        sys.stderr.writelines(
            line for line in said.getvalue().splitlines(True) if not line.startswith(_CHATTER)
        )


def _text(file: Path, start: int = 0) -> str:
    return file.read_bytes()[start:].decode(errors="replace") if file.is_file() else ""


def _reason(log: str) -> str:
    """A job ends its log with its message, or with a traceback."""
    if found := re.search(r"^[\d :,-]+ Error: (.*)", log, re.MULTILINE | re.DOTALL):
        return found[1].strip()
    return _last_error(log) if "Traceback" in log else ""


def _last_error(log: str) -> str:
    """Python's last error, or else Snakemake's, whose message stands on the line below its name."""
    python = re.findall(r"^[\w.]*(?:Error|Exception): \S.*|^KeyboardInterrupt", log, re.MULTILINE)
    snakemake = re.findall(
        r"^\w+(?:Error|Exception)(?: in .*)?:\n(?!\w*Error|At least one job)(.+)", log, re.MULTILINE
    )
    return (python or snakemake or [""])[-1]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _clock(seconds: float, rough: bool = False) -> str:
    step = 1 if not rough or seconds < 20 else 5 if seconds < 120 else 30 if seconds < 600 else 60
    minutes, rest = divmod(max(round(seconds / step) * step, 1), 60)
    return " ".join(filter(None, [f"{minutes} min" * bool(minutes), f"{rest} s" * bool(rest)]))
