"""Check the settings, look at the data, and define what all rule files share."""

import sys

from capdyn.config.study import EMPIRICS
from capdyn.errors import CapdynError
from capdyn.files import PROJECT
from capdyn.workflow.console import Console
from capdyn.workflow.launch import Launcher
from capdyn.workflow.overview import closing_lines, report_outline
from capdyn.workflow.project import Project
from capdyn.workflow.recovery import release_stale_locks
from capdyn.workflow.workspace import allow_spaces_in_python_path

ENVIRONMENT = str(PROJECT / "environment.yml")  # a record of each rule's software, for Snakemake's report
script = Launcher()  # behind the directive `script:`, so that jobs share their imports


def await_estimates(study, scenario):
    """A checkpoint, so that no model is solved again when new data leave its estimates as they were."""
    return getattr(checkpoints, f"{study}_scenario_estimates").get(scenario=scenario).output.estimates


def stop_idle_scheduling():
    """To limit submissions, Snakemake schedules anew every second, and once more for each job that has ended.

    Late in a run that takes much of a core, and on one machine there is nothing to submit.
    """
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def stop(message):
    logger.error(f"capdyn: {message}")
    sys.exit(1)


# Snakemake would build from a copy of environment.yml, cut off from the package and constraints that it names.
if any(str(method) == "conda" for method in workflow.deployment_settings.deployment_method):
    stop("leave out --sdm conda. To use conda, run capdyn inside the environment that environment.yml makes.")

try:
    project = Project(config, await_estimates)
except CapdynError as error:
    stop(error)

config["data_dir"] = str(project.data_dir)
Console.watch(workflow, project)

allow_spaces_in_python_path()
if workflow.is_main_process:
    release_stale_locks()


def baseline_file(study, name):
    return project.plans[study].file(name, project.plans[study].baseline)


def study_settings(study, **keys):
    """Settings of a study that a comparison depends on, for its step's `extra`."""
    return {name: project.plans[study].setting(key) for name, key in keys.items()}
