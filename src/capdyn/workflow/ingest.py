"""Give a job the raw files of its dataset, real or simulated."""

from pathlib import Path

from capdyn.data.catalog import scan
from capdyn.data.needs import Need, Option, select
from capdyn.data.provenance import Basis, combine
from capdyn.data.source import Source
from capdyn.data.unreadable import require_readable
from capdyn.errors import DataError
from capdyn.workflow.job import Job


def open_dataset(job: Job) -> tuple[Path, dict[str, Source]]:
    """The folder to read from, and the file in it for each need. Labels all that the job writes."""
    dataset = job.recipe["dataset"]
    if dataset["data"] == "sample":
        folder = Path(job.input.sample)
        needs = [
            Need(**{**need, "options": tuple(Option(**option) for option in need["options"])})
            for need in dataset["needs"]
        ]
        catalog = scan(folder)
        selection = select(needs, catalog)
        require_readable(needs, selection, catalog)
        if selection.missing:
            raise DataError(f"{folder}: the sample lacks {'; '.join(selection.missing)}.")
        sources = selection.sources
    else:
        folder = Path(job.config["data_dir"])
        sources = {name: Source(**source) for name, source in dataset["sources"].items()}
    job.own_basis = combine([job.own_basis, Basis(dataset["data"])])
    job.raw_files |= {source.file: source.sha256 for source in sources.values()}
    return folder, sources
