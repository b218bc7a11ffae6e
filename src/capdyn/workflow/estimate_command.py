"""The command `capdyn estimate`. Its work is imported only when it runs, so that `--help` is instant."""

import argparse
import json
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capdyn.workflow.model_commands import add_set_option, assigned

if TYPE_CHECKING:
    from capdyn.workflow.estimate import Estimated


def add_command(commands: Any) -> None:
    parser = commands.add_parser("estimate", help="estimate one model by likelihood, with no workflow")
    parser.add_argument("study", help="one whose settings have a likelihood block, such as time_to_produce")
    parser.add_argument("--model", metavar="NAME", help="one of likelihood.models; default: the first")
    add_set_option(
        parser, "hold a parameter, or change a dotted key such as likelihood.sampler.draws; values are YAML"
    )
    parser.add_argument("--configfile", type=Path, metavar="FILE", help="such as config/quick.yaml")
    parser.add_argument("--data-dir", metavar="DIR", help="default: the config's data_dir")
    parser.add_argument(
        "--compare", action="store_true", help="also weigh the cases of likelihood.comparison"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="save the tables and draws there, and resume if interrupted"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(command=_run)


def _run(options: argparse.Namespace) -> None:
    from capdyn.cautions import gathered
    from capdyn.config.yaml import read_yaml
    from capdyn.workflow.estimate import estimate_study

    changes = assigned(options.set)
    config = read_yaml(options.configfile) if options.configfile else {}
    config |= {"data_dir": options.data_dir} if options.data_dir else {}
    progress = options.out and options.out / "estimate.progress"
    with gathered(instead=lambda warning: None):  # the notes say the same
        found = estimate_study(options.study, options.model, changes, config, ".", options.compare, progress)
    if options.out:
        _save(found, options.out)
        shutil.rmtree(progress)
    print(json.dumps(_plain(found)) if options.json else _text(found))


def _save(found: "Estimated", folder: Path) -> None:
    from capdyn.config.likelihood import COLUMNS
    from capdyn.data.artifacts import write_frame
    from capdyn.estimation.study import posterior_rows
    from capdyn.reporting.tables import write_csv

    about = {"study": found.study, "model": found.model, "data": found.data, "caveats": found.notes}
    write_frame(folder / "draws.parquet", found.fit.draws.reset_index(), about)
    write_csv(
        folder / "posterior.csv", posterior_rows(found.study, found.model, found.fit, found.data)[COLUMNS]
    )
    if found.comparison is not None:
        write_csv(folder / "comparison.csv", found.comparison.assign(warning=" ".join(found.notes)))


def _plain(found: "Estimated") -> dict[str, Any]:
    """What is not finite becomes null, since JSON has no other word for it."""
    fit, index = found.fit, found.fit.posterior.likelihood.data.index
    plain = {
        "study": found.study,
        "model": found.model,
        "data": found.data,
        "periods": [str(index[0]), str(index[-1])],
        "posterior": fit.table.to_dict("index"),
        "log_likelihood": fit.mode.log_likelihood,
        "log_marginal_likelihood": fit.marginal_likelihood._asdict() | {"laplace": fit.mode.laplace},
        "comparison": None if found.comparison is None else found.comparison.to_dict("records"),
        "notes": found.notes,
    }
    return json.loads(json.dumps(plain), parse_constant=lambda word: None)


def _text(found: "Estimated") -> str:
    from capdyn.reporting.tables import format_number

    fit, data = found.fit, found.fit.posterior.likelihood.data
    table = fit.table[["prior_mean", "mode", "mean", "p5", "p95", "r_hat", "ess"]].rename_axis(None)
    formats = {"r_hat": "{:.3f}".format, "ess": "{:.0f}".format}
    marginal = fit.marginal_likelihood
    blocks = [
        f"{found.study}, model {found.model}: {', '.join(data)}, {data.index[0]} to {data.index[-1]}",
        table.to_string(formatters=formats, float_format=format_number),
        f"Log likelihood at the mode  {fit.mode.log_likelihood:.2f}\n"
        f"Log marginal likelihood     {marginal.value:.2f} (s.e. {marginal.error:.2f})",
    ]
    if found.comparison is not None:
        ranked = found.comparison.sort_values("log_marginal", ascending=False)
        blocks.append(ranked.to_string(index=False, float_format="{:.2f}".format))
    return "\n\n".join([*blocks, *found.notes])
