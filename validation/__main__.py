"""Runs the validation cases, checks their bounds, and redraws the validation page."""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import get_args

from validation import figures, page
from validation.figures import Record
from validation.harness import CHECKS, Cost, Study
from validation.program import ROOT, executable


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the cases to run; default: all")
    parser.add_argument("--quick", action="store_true", help="run the short cases")
    parser.add_argument("--list", action="store_true", help="list the cases and run nothing")
    parser.add_argument("--jobs", type=int, default=2, help="cases run at a time; default: 2")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="where the page goes")
    parser.add_argument(
        "--work", type=Path, default=ROOT / "build" / "validation", help="where the runs go"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in CHECKS]:
        parser.error(f"there is no case {unknown[0]}; --list names them")
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    if not options.list and not executable().exists():
        parser.error(f"{executable()} does not exist: run make, or set KINLAY")
    return options


def run_check(name: str, work: Path, docs: Path) -> tuple[Record, float]:
    start = time.monotonic()
    study = Study(work / name)
    record = Record.of(lambda: CHECKS[name].measure(study))
    if record.figures:
        study.picture.save(docs / "validation" / f"{name}.png")
        links = (f"[{case}.toml](../../validation/cases/{case}.toml)" for case in study.cases)
        record.notes.append(f"From {', '.join(links)}.")
    return record, time.monotonic() - start


def main() -> int:
    options = parse()
    if options.list:
        for check in CHECKS.values():
            print(f"{check.name:<24}{check.cost:<8}{check.title}")
        return 0

    quick = [name for name, check in CHECKS.items() if options.quick and check.cost == "quick"]
    names = list(dict.fromkeys(options.names + quick or CHECKS))
    names.sort(key=lambda name: -get_args(Cost).index(CHECKS[name].cost))

    store = options.docs / "validation" / "figures.json"
    records = {name: record for name, record in figures.load(store).items() if name in CHECKS}
    fresh = []
    with ProcessPoolExecutor(options.jobs) as pool:
        jobs = {pool.submit(run_check, n, options.work.resolve(), options.docs): n for n in names}
        for job in as_completed(jobs):
            record, seconds = job.result()
            Record(record.figures, record.skipped, record.error).show(jobs[job], seconds)
            fresh.append(record)
            # A case that lacks its data keeps the figures of a run that had them.
            if record.status != "skipped" or jobs[job] not in records:
                records[jobs[job]] = record
            figures.save(store, records)
    page.draw(records, options.docs)
    return figures.conclude(fresh)


if __name__ == "__main__":
    sys.exit(main())
