"""Draws docs/validation.md from the stored records."""

import inspect
from pathlib import Path

from validation.checks import TOPICS
from validation.figures import Record, table
from validation.harness import CHECKS, Check

INTRODUCTION = """\
# Validation

Every figure on this page is measured, with default settings unless its set-up says otherwise.
[Theory](theory.md) says which properties are proven. `make validate` runs the cases, checks each
figure against its bound, and redraws this page. It exits with 1 if a bound is missed.

```sh
python -m validation                 # all cases, two at a time
python -m validation stoker monai    # some; the others keep their stored figures
python -m validation --quick         # the short ones, which make test also runs
python -m validation --list
```

The program is `build/kinlay`, or `$KINLAY`. The runs stay in `build/validation/NAME`.
Measurements and other solvers' results are not part of Kinlay: a case that needs them names its
folder under `$KINLAY_DATA`, and is skipped without it.

A *mean error* is the mean absolute difference over cells or points. An *order* is the least-squares
slope of log error against log cell size, and its bound is the nominal order less 0.2. A figure
without a bound is given for information."""


def section(check: Check, record: Record, docs: Path) -> list[str]:
    blocks = [f"### {check.name}", f"**{check.title}.** {check.text}", *record.markdown()]
    picture = f"validation/{check.name}.png"
    if record.figures and (docs / picture).exists():
        blocks.append(f"![{check.title}]({picture})")
    return blocks


def draw(records: dict[str, Record], docs: Path) -> None:
    overview, sections = [], []
    for topic in TOPICS:
        sections.append(f"## {(topic.__doc__ or '').rstrip('.')}")
        for check in CHECKS.values():
            if inspect.getmodule(check.measure) is topic:
                record = records.get(check.name, Record(skipped="the case has not been run"))
                bad = record.status in ("missed", "failed")
                status = f"**{record.status}**" if bad else record.status
                overview.append([f"[`{check.name}`](#{check.name})", check.title, status])
                sections += section(check, record, docs)
    blocks = [INTRODUCTION, table(["Case", "Flow", "Bounds"], overview), *sections]
    (docs / "validation.md").write_text("\n\n".join(blocks) + "\n")
