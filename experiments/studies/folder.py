"""A study's folder: `study.json`, and a file under `runs/` for each run. All else derives from those."""

import contextlib
import datetime
import json
import os
import platform
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

import filelock
import psutil

from regretpath.experiments.measuring import MEASURES, MODEL_FACTS, PEGGING_FACTS, RunRow
from regretpath.experiments.studies.config import Config
from regretpath.experiments.studies.runs import SHAPE_KEYS
from regretpath.formats.files import write_text
from regretpath.formats.tables.saving import write_table
from regretpath.network.generators import USE_KEYS
from regretpath.runtime.errors import InputError

FORMAT = 1
ALWAYS_STORED = (
    *("instance", "problem", "criterion", "solver", "pegging", *MEASURES, "peak_mb", "time_limit"),
    *("setting", *SHAPE_KEYS, "replicate", "seed"),
)
RUN_COLUMNS = (*ALWAYS_STORED, *MODEL_FACTS, *PEGGING_FACTS, "arcs_undecided", "value", "gamma", *USE_KEYS)
_OUTPUTS = ("runs", "runs.csv", "summary.csv", "summary.tex", "report.html", "figures")
_PACKAGES = ("regretpath", "pyomo", "highspy", "numpy", "distributed")


class Folder:
    def __init__(self, path: str, config: Config) -> None:
        self.path, self._config = Path(path), config
        self.record = self._record()
        self.rows: dict[str, RunRow] = {}

    def _record(self) -> dict[str, Any]:
        config, file = self._config, self.path / "study.json"
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file, not a folder")
        if not file.exists():
            if taken := [name for name in _OUTPUTS if (self.path / name).exists()]:
                raise InputError(f"{self.path} has a {taken[0]} but no study.json: choose another folder")
            described = {
                "name": config.name,
                "fingerprint": config.fingerprint,
                "configuration": config.content,
            }
            return {"format": FORMAT, **described, "sittings": []}
        record = read_record(self.path)
        if record["fingerprint"] != config.fingerprint:
            raise InputError(
                f"{self.path} holds a study with another configuration or other files: choose another folder"
            )
        return record

    def load_rows(self) -> None:
        saved = {file.stem: file for file in (self.path / "runs").glob("*.json")}
        empty = dict.fromkeys(RUN_COLUMNS)
        self.rows = {
            run: empty | _read(saved[run], ALWAYS_STORED) for run in self._config.runs if run in saved
        }

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Lock the folder and load its rows.

        The lock ends with its process, so `kill -9` leaves none behind.
        """
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(self.path / ".lock").acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another study is running in {self.path}") from None
        except OSError as error:
            raise InputError(f"{self.path} cannot be written: {str(error.strerror).lower()}") from None
        with lock:
            self.record = self._record()
            self._save_record()
            (self.path / "runs").mkdir(exist_ok=True)
            self.load_rows()
            yield

    def note_sitting(self, workers: list[dict[str, Any]]) -> None:
        started = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        self.record["sittings"].append({"started": started, "driver": machine(), "workers": workers})
        self._save_record()

    def _save_record(self) -> None:
        write_text(self.path / "study.json", json.dumps(self.record, indent=2, default=str) + "\n")

    def save_row(self, run: str, row: RunRow) -> None:
        self.rows[run] = dict.fromkeys(RUN_COLUMNS) | row
        write_text(self.path / "runs" / f"{run}.json", json.dumps(self.rows[run]) + "\n")

    def in_order(self) -> list[RunRow]:
        return [self.rows[run] for run in self._config.runs if run in self.rows]

    def save_table(self) -> None:
        write_table(
            self.path / "runs.csv", RUN_COLUMNS, ([row[c] for c in RUN_COLUMNS] for row in self.in_order())
        )


def read_record(folder: Path) -> dict[str, Any]:
    """The content of a folder's `study.json`."""
    file = folder / "study.json"
    record = _read(file, ("format", "name", "fingerprint", "configuration", "sittings"))
    if record["format"] != FORMAT:
        raise InputError(f"{file} has format {record['format']}, which needs a newer regretpath")
    return record


def machine(solvers: tuple[str, ...] = ()) -> dict[str, Any]:
    from regretpath.solvers.milp.catalogue import version_of

    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(":\t ")
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 1e9),
        "versions": {"python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES}
        | {name: version_of(name) for name in solvers},
    }


def _read(file: Path, keys: tuple[str, ...]) -> dict[str, Any]:
    with contextlib.suppress(OSError, ValueError):
        content = json.loads(file.read_bytes())
        if isinstance(content, dict) and (
            content.keys() >= set(keys) or content.get("format", FORMAT) != FORMAT
        ):
            return content
    raise InputError(
        f"{file} is damaged" + (": delete it to run it again" if file.parent.name == "runs" else "")
    )
