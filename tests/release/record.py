"""Write e6ef2ef.zip, which holds what the first release documented and made. It needs git's history.

PYTHONPATH=. python tests/release/record.py
"""

import re
import zipfile
from pathlib import Path

from benchmarks.release import RELEASE, python, release, scratch

ARTIFACTS = (
    "results/permanent_sales/published/solution.parquet",
    "results/time_to_build/empirics/matching_process.parquet",
    "results/time_to_build/empirics/data_orders.parquet",
    "results/time_to_build/published/dynamics.parquet",
)
# Examples, the table of public names, and commands that solve.
KEPT = re.compile(r"^```python\n(?s:.*?)^```|^\| `capdyn[\w.]*` \|.*|^capdyn solve .*", re.MULTILINE)


def capdyn(*arguments, cwd):
    done = python(release(), ["-m", "capdyn", *arguments], cwd)
    assert not done.code, done.err
    return done.out


workspace = scratch()
capdyn("init", ".", cwd=workspace)
capdyn("run", "--cores=1", *ARTIFACTS, "--configfile", "config/quick.yaml", cwd=workspace)
files = {"rules.txt": capdyn("run", "--list-rules", cwd=workspace).encode()}
for file in sorted([*workspace.glob("config/**/*.yaml"), *workspace.glob("workflow/**/*.*")]) + [
    workspace / name for name in ARTIFACTS
]:
    files[f"workspace/{file.relative_to(workspace)}"] = file.read_bytes()
for page in [release() / "README.md", *sorted(release().glob("docs/**/*.md"))]:
    if (kept := KEPT.findall(page.read_text())) and page.name != "adding-a-study.md":
        files[f"docs/{page.name}"] = "\n".join([*kept, ""]).encode()
with zipfile.ZipFile(Path(__file__).with_name(f"{RELEASE}.zip"), "w") as archive:
    for name, content in files.items():
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
