"""A measured figure with its bound, and how records of figures are kept and shown."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from validation.program import RunFailed, Unavailable

FORMAT = 1


@dataclass
class Figure:
    label: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    def __post_init__(self) -> None:
        self.value = float(self.value)

    @property
    def bounded(self) -> bool:
        return self.at_most is not None or self.at_least is not None

    @property
    def missed(self) -> bool:
        return (
            math.isnan(self.value)
            or (self.at_most is not None and self.value > self.at_most)
            or (self.at_least is not None and self.value < self.at_least)
        )

    def cells(self) -> list[str]:
        """Label, value, bound and verdict."""
        limits = (("≥", self.at_least), ("≤", self.at_most))
        bound = ", ".join(f"{sign} {self.text(v)}" for sign, v in limits if v is not None)
        verdict = "**missed**" if self.missed else "met" if self.bounded else ""
        return [self.label, self.text(self.value), bound, verdict]

    def text(self, value: float) -> str:
        if value != 0 and abs(value) < 0.01:
            number = f"{value:.2e}".replace("e-0", "e-")
        else:
            number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        return f"{number} {self.unit}".strip()


@dataclass
class Record:
    """The outcome of one validation case or one benchmark."""

    figures: list[Figure] = field(default_factory=list)
    skipped: str = ""
    error: str = ""
    notes: list[str] = field(default_factory=list)

    @staticmethod
    def of(measure: Callable[[], Iterable[Figure]]) -> "Record":
        """Keeps the figures that came before a failure, or before something was found missing."""
        record = Record()
        try:
            for figure in measure():
                record.figures.append(figure)
        except Unavailable as reason:
            record.skipped = str(reason)
        except RunFailed as error:
            record.error = str(error)
        return record

    @property
    def status(self) -> str:
        if self.error:
            return "failed"
        if any(figure.missed for figure in self.figures):
            return "missed"
        if self.skipped:
            return "skipped"
        return "met" if any(figure.bounded for figure in self.figures) else "reported"

    def show(self, name: str, seconds: float) -> None:
        print(f"{name}: {self.status} ({seconds:.0f} s)")
        for figure in self.figures:
            label, value, bound, verdict = figure.cells()
            print(f"    {label:<66} {value:<16} {bound:<16} {verdict.strip('*')}".rstrip())
        for line in filter(None, [*self.notes, self.skipped, self.error]):
            print(f"    {line}")
        print(end="", flush=True)

    def markdown(self) -> list[str]:
        """Paragraphs for a page of the docs."""
        blocks = []
        if self.figures:
            rows = [figure.cells() for figure in self.figures]
            blocks.append(table(["Figure", "Value", "Bound", ""], rows))
        if self.skipped:
            blocks.append(f"Not measured: {self.skipped}.")
        if self.error:
            blocks.append("**The run failed.**")
        return blocks + self.notes


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def load(path: Path) -> dict[str, Record]:
    """Records of another format count as absent."""
    stored: dict[str, Any] = json.loads(path.read_text()) if path.exists() else {}
    if stored.get("format") != FORMAT:
        return {}
    return {
        name: Record(**{**record, "figures": [Figure(**f) for f in record["figures"]]})
        for name, record in stored["records"].items()
    }


def save(path: Path, records: dict[str, Record]) -> None:
    def entry(record: Record) -> str:
        # An error's text may name local paths, so only the fact is kept.
        kept = {**asdict(record), "error": "failed" if record.error else ""}
        for figure in kept["figures"]:
            figure["value"] = float(f"{figure['value']:.6g}")
        return json.dumps(kept, ensure_ascii=False)

    lines = ",\n".join(f'"{name}": {entry(records[name])}' for name in sorted(records))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'{{"format": {FORMAT}, "records": {{\n{lines}\n}}}}\n')


def conclude(records: Iterable[Record]) -> int:
    """Prints the closing line and returns the exit status."""
    states = [record.status for record in records]
    bad, skipped = states.count("missed") + states.count("failed"), states.count("skipped")
    print(f"{len(states) - bad - skipped} passed, {bad} failed, {skipped} skipped")
    return 1 if bad else 0
