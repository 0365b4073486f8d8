"""Draws the page of validation results from the stored records."""

import inspect
from pathlib import Path

from validation.checks import TOPICS
from validation.figures import Record, table
from validation.harness import CHECKS, Check

INTRODUCTION = """\
# Validation results

`make validate` writes this page. [Validation](../validation.md) explains it."""


def section(check: Check, record: Record, docs: Path) -> list[str]:
    blocks = [f"### {check.name}", f"**{check.title}.** {check.text}", *record.markdown()]
    picture = f"{check.name}.png"
    if record.figures and (docs / "validation" / picture).exists():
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
    (docs / "validation").mkdir(parents=True, exist_ok=True)
    (docs / "validation" / "results.md").write_text("\n\n".join(blocks) + "\n")
