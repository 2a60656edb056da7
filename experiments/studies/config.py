"""An experiment's TOML file, checked and expanded into runs."""

import glob
import hashlib
import itertools
import math
import re
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from importlib import resources
from pathlib import Path
from typing import Any

from regretpath.criteria.base import Criterion
from regretpath.criteria.registry import PROBLEMS, criterion_for
from regretpath.experiments.studies.runs import SHAPE_KEYS, Instance, OwnRule, PlannedRun, Upload, digest_of
from regretpath.experiments.studies.without_solver import CLASSIFY, NO_SOLVER
from regretpath.formats.files import load
from regretpath.formats.options import ReadOptions
from regretpath.formats.registry import checked_options
from regretpath.network.family_names import named_family, require_only_a_seed
from regretpath.network.generators import DEFAULT_MAX_USE, USE_KEYS, checked_shape, require_family
from regretpath.preprocessing.user_rules import imported
from regretpath.runtime.errors import InputError, RegretpathError, located, require_choice, shown
from regretpath.solvers.method import Traits
from regretpath.solvers.milp.catalogue import entry_for
from regretpath.solvers.registry import OWN_METHODS
from regretpath.solvers.rules import pegging_plan
from regretpath.solvers.settings import solver_name

FORMAT = 1
SHIPPED = ("paper", "paper-pegging", "quick")
_DEFAULTS = {
    "problem": "msp",
    "criterion": "destination",
    "solver": "highs",
    "pegging": ["none", "paper", "strong"],
    "time_limit": 60,
    "memory_limit_gb": 4,
    "lp_bound": False,
}
_GENERATED_KEYS = (*SHAPE_KEYS, *USE_KEYS, "replicates")
_GIVEN_KEYS = ("files", "origin", "destination", "read")
_GRID_KEYS = (*_DEFAULTS, "gamma", *_GENERATED_KEYS, *_GIVEN_KEYS)
_MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Config:
    name: str
    content: dict[str, Any]
    runs: dict[str, PlannedRun]  # by id

    @property
    def fingerprint(self) -> str:
        """Two configurations are the same if they ask for the same runs."""
        return digest_of(sorted(self.runs))


def load_config(name: str) -> Config:
    if name in SHIPPED and not Path(name).is_file():
        text = (resources.files("regretpath.experiments.configs") / f"{name}.toml").read_text("utf-8")
    elif Path(name).exists() or Path(name).suffix:
        source = load(name)
        text = source.text()
        if source.notes:
            raise InputError(f"{name}: this is not UTF-8, which TOML requires")
    else:
        raise InputError(
            f"unknown experiment {shown(name)}: choose {', '.join(SHIPPED)}, or give a TOML file"
        )
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: this is not sound TOML: {error}") from None
    return _Expander(name, text).config(content)


class _Expander:
    """Checks a configuration's values, and expands its grids into runs."""

    def __init__(self, source: str, text: str) -> None:
        self._source, self._lines = source, text.splitlines()
        self._section = 0  # the line at which the grid being read begins

    def _error(self, key: str | None, cause: object) -> InputError:
        """An error at the key's line in this grid, or else at its line among the file's defaults."""
        cause = without_flags(str(cause))
        pattern = re.compile(rf"""\s*\[*["']?{re.escape(key or "")}["']?\s*[=\].]""")
        for start in (self._section, 0):
            for number, line in enumerate(self._lines[start:], start + 1):
                if key and pattern.match(line):
                    return located(self._source, number, str(cause))
                if line.lstrip().startswith("[["):
                    break
        return located(self._source, self._section or None, str(cause))

    def _checked(self, key: str | None, check: Any, *arguments: Any, **named: Any) -> Any:
        try:
            return check(*arguments, **named)
        except RegretpathError as error:
            raise self._error(key or str(error).split()[0], error) from None

    def _require_keys(self, table: dict[str, Any], known: tuple[str, ...]) -> None:
        for key in table:
            self._checked(key, require_choice, "key", key, known)

    def _number(
        self, table: dict[str, Any], key: str, default: int, least: float, whole: bool = False
    ) -> Any:
        value = table.get(key, default)
        if type(value) not in ((int,) if whole else (int, float)) or not least <= value < math.inf:
            kind = "whole number" if whole else "number"
            raise self._error(
                key,
                f"{key} must be a {kind} of at least {least}, not {shown(value)}",
            )
        return value if whole else float(value)

    def _values(self, table: dict[str, Any], key: str) -> list[Any]:
        values = table[key] if isinstance(table[key], list) else [table[key]]
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise self._error(key, f"{key} must be a value, or a list of one or more values")
        return values

    def config(self, content: dict[str, Any]) -> Config:
        self._require_keys(content, ("format", "name", "seed", "grid", *_GRID_KEYS))
        if self._number(content, "format", FORMAT, 1, whole=True) > FORMAT:
            raise self._error("format", f"format {content['format']} needs a newer regretpath")
        name, grids = content.get("name", Path(self._source).stem), content.get("grid", [{}])
        grids = [grids] if isinstance(grids, dict) else grids
        if not isinstance(name, str):
            raise self._error("name", "name must be text")
        if not isinstance(grids, list) or not grids or not all(isinstance(grid, dict) for grid in grids):
            raise self._error("grid", "write each grid as a [[grid]] table")
        seed = self._number(content, "seed", 0, 0, whole=True)
        starts = [n for n, line in enumerate(self._lines, 1) if re.match(r"\s*\[\[?\s*grid\s*\]", line)]
        runs: dict[str, PlannedRun] = {}
        seen: dict[tuple[Any, ...], str] = {}
        for grid, self._section in zip(grids, itertools.chain(starts, itertools.repeat(0)), strict=False):
            self._require_keys(grid, _GRID_KEYS)
            other_kind = (
                _GENERATED_KEYS if "files" in grid else _GIVEN_KEYS if grid.keys() & _GENERATED_KEYS else ()
            )
            shared = {
                key: value for key, value in content.items() if key in _GRID_KEYS and key not in other_kind
            }
            for run in self._runs(_DEFAULTS | shared | grid, seed):
                what, run_id = (
                    (run.instance.name, run.problem, run.criterion, run.solver, run.pegging),
                    run.id,
                )
                if seen.setdefault(what, run_id) != run_id:
                    raise self._error(
                        None, f"{run.instance.name} is run twice, with different limits or options"
                    )
                runs[run_id] = run
        return Config(name, content, runs)

    def _runs(self, grid: dict[str, Any], seed: int) -> Iterator[PlannedRun]:
        limits = self._number(grid, "time_limit", 0, 0.001), self._number(grid, "memory_limit_gb", 0, 0.001)
        methods, own_rules = [], {}
        if not isinstance(grid["lp_bound"], bool):
            raise self._error("lp_bound", f"lp_bound must be true or false, not {shown(grid['lp_bound'])}")
        for problem, criterion, solver, pegging in itertools.product(
            *(self._values(grid, key) for key in list(_DEFAULTS)[:4])
        ):
            self._checked("problem", require_choice, "problem", problem, PROBLEMS)
            criterion = self._checked("criterion", criterion_for, problem, criterion)
            own_rules[str(pegging).replace(" ", "")] = self._own_rules(str(pegging))
            if pegging != CLASSIFY:
                self._checked("pegging", pegging_plan, pegging, criterion)
            elif solver != NO_SOLVER:
                raise self._error("pegging", f'{CLASSIFY} needs a grid with solver = "{NO_SOLVER}"')
            if solver != NO_SOLVER:
                solver = self._checked("solver", solver_name, solver, Traits(criterion))
                if solver not in OWN_METHODS:
                    self._checked("solver", entry_for, solver)
            elif grid["lp_bound"]:
                raise self._error("lp_bound", "lp_bound needs a grid with a solver")
            for gamma in self._gammas(grid, criterion):
                methods.append((gamma, (problem, criterion.label, solver, pegging.replace(" ", ""))))
        for key in _GENERATED_KEYS if "files" in grid else _GIVEN_KEYS:
            if key in grid:
                kind = "generated networks" if "files" in grid else "files"
                raise self._error(key, f"{key} is for {kind}: give those a [[grid]] of their own")
        instances = self._given(grid) if "files" in grid else self._generated(grid, seed, len(methods))
        return (
            PlannedRun(
                _with_gamma(instance, gamma), *method, *limits, grid["lp_bound"], own_rules[method[-1]], gamma
            )
            for instance in instances
            for gamma, method in methods
        )

    def _gammas(self, grid: dict[str, Any], criterion: Criterion) -> list[float | None]:
        """The budgets for this criterion. None stands for a file's own, or for a criterion that has none."""
        if "files" not in grid and criterion.uses_scenarios:
            cause = f"{criterion.name} needs files with scenarios, and a generated network has none"
            raise self._error("criterion", cause)
        if "files" not in grid and criterion.takes_gamma and "gamma" not in grid:
            raise self._error("criterion", f"{criterion.name} needs a gamma, such as gamma = 2")
        values = self._values(grid, "gamma") if "gamma" in grid else []
        gammas = [self._number({"gamma": value}, "gamma", 0, 0) for value in values]
        return gammas if gammas and criterion.takes_gamma else [None]

    def _own_rules(self, pegging: str) -> tuple[OwnRule, ...]:
        rules, folder = [], str(Path(self._source).parent.resolve())
        for name in (part.strip() for part in pegging.split(",") if ":" in part):
            self._checked("pegging", imported, name, folder)
            file = getattr(sys.modules[name.partition(":")[0]], "__file__", None)
            text = Path(file).read_bytes().replace(b"\r\n", b"\n") if file and Path(file).is_file() else b""
            rules.append(OwnRule(name, folder, hashlib.sha256(text).hexdigest()))
        return tuple(rules)

    def _generated(self, grid: dict[str, Any], seed: int, methods: int) -> Iterator[Instance]:
        grid = {"family": "random"} | grid
        axes = {key: self._values(grid, key) for key in SHAPE_KEYS if key in grid}
        replicates = self._number(grid, "replicates", 1, 1, whole=True)
        all_uses = list(self._uses(grid))
        if (count := math.prod(map(len, axes.values())) * len(all_uses) * replicates * methods) > _MOST_RUNS:
            raise self._error("replicates", f"{count:,} runs is past the limit of {_MOST_RUNS:,}")
        for values in itertools.product(*axes.values()):
            shape = self._shape(dict(zip(axes, values, strict=True)))
            name = " ".join(
                [shape["family"], *(f"{key}={value:g}" for key, value in list(shape.items())[1:])]
            )
            for uses, replicate in itertools.product(all_uses, range(1, replicates + 1)):
                # The seed ignores the uses, so that their settings are compared on the same intervals.
                arguments = shape | uses | {"seed": int(digest_of([seed, name, replicate])[:8], 16)}
                setting = " ".join([name, *(f"{key}={value:.15g}" for key, value in uses.items())])
                yield Instance(f"{setting} #{replicate}", setting, arguments, replicate)

    def _uses(self, grid: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """Each setting of the column of uses and its limit. An empty one asks for neither."""
        if "limit_factor" in grid and "mss" in self._values(grid, "problem"):
            raise self._error("limit_factor", "limit_factor is for a path, and has no meaning for a tree")
        grid = {"max_use": DEFAULT_MAX_USE} | grid if "limit_factor" in grid else grid
        axes = {key: self._values(grid, key) for key in USE_KEYS if key in grid}
        for values in itertools.product(*axes.values()):
            self._checked(None, checked_shape, "grid", **(uses := dict(zip(axes, values, strict=True))))
            yield uses

    def _shape(self, given: dict[str, Any]) -> dict[str, Any]:
        """The checked arguments of `generate`, with the defaults spelled out and the family first."""
        family = given["family"]
        if named := self._checked("family", named_family, family):
            self._checked(None, require_only_a_seed, family, [key for key in given if key != "family"])
            self._checked("family", checked_shape, named.family, **named.settings)
            return given
        self._checked("family", require_family, family)
        shape = {"c_max": 20, "deviation": 0.9} | given
        shape |= self._checked(None, checked_shape, **shape)
        return {
            key: shape[key] for key in SHAPE_KEYS if shape.get(key) not in (None, False) or key == "deviation"
        }

    def _given(self, grid: dict[str, Any]) -> Iterator[Instance]:
        reading = grid.get("read", {})
        if not isinstance(reading, dict):
            raise self._error("read", "read must be a table of input options, such as { two_way = true }")
        self._require_keys(reading, tuple(option.name for option in fields(ReadOptions)))
        self._checked("read", checked_options, **reading)
        side_files = {
            role: self._upload("read", reading[role]) for role in ("flows", "coordinates") if role in reading
        }
        reading = {name: value for name, value in reading.items() if name not in side_files}
        axes = {role: self._values(grid, role) for role in ("origin", "destination") if role in grid}
        folder = Path(self._source).parent
        for pattern in map(str, self._values(grid, "files")):
            names = [pattern] if (folder / pattern).is_file() else sorted(glob.glob(pattern, root_dir=folder))
            for name in names or [pattern]:
                files = {"path": self._upload("files", name), **side_files}
                for values in itertools.product(*axes.values()):
                    ends = dict(zip(axes, values, strict=True))
                    title = " ".join([name, *(f"{role}={label}" for role, label in ends.items())])
                    yield Instance(title, title, files=files, reading=reading, ends=ends)

    def _upload(self, key: str, name: Any) -> Upload:
        """Paths are relative to the configuration."""
        path = Path(self._source).parent / str(name)
        try:
            with path.open("rb") as file:
                return Upload(str(path), hashlib.file_digest(file, "sha256").hexdigest())
        except OSError as error:
            raise self._error(key, f"{path} cannot be read: {str(error.strerror).lower()}") from None


def _with_gamma(instance: Instance, gamma: float | None) -> Instance:
    if gamma is None:
        return instance
    setting = f"{instance.setting} gamma={gamma:.15g}"
    return replace(instance, name=setting + instance.name.removeprefix(instance.setting), setting=setting)


def without_flags(message: str) -> str:
    """Spell each flag in a message as the configuration's key, so that --two-way becomes two_way."""
    return re.sub(r"(?<![^\s(`])--([a-z][a-z-]*)", lambda flag: flag[1].replace("-", "_"), message)
