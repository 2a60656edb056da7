"""A study's means. Only runs that finished are averaged; the others are counted."""

from collections.abc import Iterable, Sequence
from operator import itemgetter
from statistics import fmean
from typing import Any

from regretpath.experiments.measuring import RunRow, changed_optimum, disagree, reduction_time
from regretpath.experiments.studies.intervals import reduction_interval
from regretpath.experiments.studies.runs import SHAPE_KEYS
from regretpath.experiments.studies.without_solver import CLASSIFY, NO_SOLVER
from regretpath.network.generators import USE_KEYS
from regretpath.preprocessing.rules.registry import RULES

METHOD = ("problem", "criterion", "solver", "pegging")
_AVERAGED = ("arcs", "arcs_left", "seconds_pegging", "seconds_build", "seconds_solve", "seconds")
_UNFINISHED = ("time_limit", "out_of_memory", "worker_lost")
SUMMARY_COLUMNS = (
    *("setting", *SHAPE_KEYS, *METHOD, "runs", "finished", "unfinished", *_UNFINISHED),
    *(f"mean_{name}" for name in _AVERAGED),
    *("finished_without", "mean_seconds_without", "reduction_time", "like_for_like"),
    *("optima_checked", "optima_changed", "reduction_time_low", "reduction_time_high"),
    *("mean_arcs_fixed", "models_unchanged", "classified", "found_0_persistent", "found_1_persistent"),
    *USE_KEYS,
)
# All that these remove or fix is persistent. Other rules also peg arcs that are not.
_PAPER_TESTS = {"paper", *(rule.name for rule in RULES if rule.paper)}


def grouped(rows: Iterable[RunRow], keys: Sequence[str]) -> dict[tuple[Any, ...], list[RunRow]]:
    groups: dict[tuple[Any, ...], list[RunRow]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def finished(rows: Iterable[RunRow]) -> list[RunRow]:
    return [row for row in rows if row["stopped"] == "finished"]


class Summary:
    def __init__(self, rows: list[RunRow]) -> None:
        self.rows = rows
        self._by_instance = grouped(rows, ("instance", "problem", "criterion"))

    def by(self, *keys: str, among: list[RunRow] | None = None) -> list[RunRow]:
        """A row of means for each method and each value of the keys."""
        groups = grouped(self.rows if among is None else among, (*keys, *METHOD)).values()
        return [{key: runs[0][key] for key in (*keys, *METHOD)} | self._means(runs) for runs in groups]

    def with_unpegged(self, runs: list[RunRow]) -> list[RunRow]:
        """These runs, and those of the same solver on the same instances without pegging."""
        others = (other for run in runs for other in self._siblings(run) if other["solver"] == run["solver"])
        return [*runs, *(other for other in others if other["pegging"] == "none")]

    def fault(self) -> str | None:
        """A message if two runs on one instance contradict each other."""
        clashing = [key[0] for key, runs in self._by_instance.items() if disagree(runs)]
        return f"proven optima disagree on {', '.join(clashing[:5])}: see runs.csv" if clashing else None

    def _siblings(self, run: RunRow) -> list[RunRow]:
        return self._by_instance[run["instance"], run["problem"], run["criterion"]]

    def _beside(self, run: RunRow, solver: str, pegging: str) -> list[RunRow]:
        """The run of another method on the same instance, as a list that is empty unless it finished."""
        others = finished(self._siblings(run))
        return [other for other in others if (other["solver"], other["pegging"]) == (solver, pegging)]

    def _means(self, runs: list[RunRow]) -> RunRow:
        done = finished(runs)
        means: RunRow = {"runs": len(runs), "finished": len(done), "unfinished": len(runs) - len(done)}
        means |= {end: sum(run["stopped"] == end for run in runs) for end in _UNFINISHED}
        means |= {f"mean_{name}": mean_of(done, name) for name in (*_AVERAGED, "arcs_fixed")}
        unchanged = [run["model_unchanged"] for run in done if run["model_unchanged"] is not None]
        means["models_unchanged"] = sum(unchanged) if unchanged and runs[0]["pegging"] != "none" else None
        verdicts = [
            changed_optimum(run, self._siblings(run))
            for run in done
            if not run["exact"] and run["solver"] != NO_SOLVER
        ]
        means["optima_checked"] = len(verdicts) - verdicts.count(None) if verdicts else None
        means["optima_changed"] = verdicts.count(True) if verdicts else None
        return means | self._saving(runs) | self._shares_found(runs)

    def _saving(self, runs: list[RunRow]) -> RunRow:
        """The columns that compare these runs with those of the same solver without pegging."""
        done, solver = finished(runs), runs[0]["solver"]
        plain = [] if solver == NO_SOLVER else [o for run in runs for o in self._beside(run, solver, "none")]
        without = mean_of(plain, "seconds")
        saved = None if runs[0]["pegging"] == "none" else reduction_time(without, mean_of(done, "seconds"))
        low, high = (None if saved is None else reduction_interval(plain, done)) or (None, None)
        alike = {run["instance"] for run in plain} == {run["instance"] for run in done}
        return {
            "finished_without": len(plain),
            "mean_seconds_without": without,
            "reduction_time": saved,
            "reduction_time_low": low,
            "reduction_time_high": high,
            "like_for_like": None if saved is None else alike,
        }

    def _shares_found(self, runs: list[RunRow]) -> RunRow:
        """The percentages of the persistent arcs that a test found, on the instances classified in full."""
        tested = finished(runs) if set(runs[0]["pegging"].split(",")) <= _PAPER_TESTS else []
        pairs = [(run, truth) for run in tested for truth in self._beside(run, NO_SOLVER, CLASSIFY)]
        shares: RunRow = {"classified": len(pairs) or None}
        for name, count in (
            ("found_0_persistent", arcs_removed),
            ("found_1_persistent", itemgetter("arcs_fixed")),
        ):
            persistent = sum(count(truth) for _, truth in pairs)
            shares[name] = 100 * sum(count(run) for run, _ in pairs) / persistent if persistent else None
        return shares


def arcs_removed(run: RunRow) -> int:
    return run["arcs"] - run["arcs_left"]


def mean_share_removed(runs: list[RunRow]) -> float | None:
    """The mean percentage of arcs removed, over the runs that got far enough to count them."""
    shares = [100 * arcs_removed(run) / run["arcs"] for run in runs if run["arcs"]]
    return fmean(shares) if shares else None


def seconds_after_pegging(means: RunRow) -> float | None:
    """The mean time for building and solving. None if no run was solved to its end."""
    build, solve = means["mean_seconds_build"], means["mean_seconds_solve"]
    return None if solve is None else build + solve


def mean_of(runs: list[RunRow], name: str) -> float | None:
    """Runs without a solver lack some measures, and so do those from older releases."""
    values = [run[name] for run in runs if run[name] is not None]
    return fmean(values) if values else None


def problem_name(row: RunRow) -> str:
    return f"{row['problem']} ({row['criterion']})" if row["criterion"] else row["problem"]
