"""`Comparison`: the runs of `compare`, and the columns that set each run beside the others."""

import itertools
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

from regretpath.experiments.compare_text import describe_comparison
from regretpath.experiments.measuring import (
    MEASURES,
    MODEL_FACTS,
    PEGGING_FACTS,
    RunRow,
    changed_optimum,
    disagree,
    reduction_time,
    timed_run,
)
from regretpath.experiments.repeated_runs import median_run, within_noise
from regretpath.formats.files import FilePath
from regretpath.formats.tables.saving import write_table
from regretpath.preprocessing.pipeline import Pegging, pegging_name
from regretpath.questions.question import Question
from regretpath.runtime.errors import InputError, shown
from regretpath.solvers.method import Traits
from regretpath.solvers.milp.catalogue import USUAL, version_of
from regretpath.solvers.router import best_routes
from regretpath.solvers.settings import Settings, settings_for

_FIRST_COLUMNS = ("instance", "problem", "solver", "pegging", *MEASURES, "reduction_time", "disagrees")
_REPEAT_COLUMNS = ("repeats", "seconds_min", "seconds_max", "within_noise")
COLUMNS = (*_FIRST_COLUMNS, *MODEL_FACTS, "changed_optimum", *PEGGING_FACTS, *_REPEAT_COLUMNS, "value")
Runs = dict[tuple[str, str], list[RunRow]]  # on one network: the repeats of each solver and pegging


class Comparison:
    """The runs of one comparison and their rows so far."""

    def __init__(
        self,
        questions: Sequence[Question],
        solver: str | Sequence[str] | None,
        pegging: Pegging | Sequence[Pegging] | None,
        lp_bound: bool,
        repeat: Any,
        **stopping: Any,
    ) -> None:
        """The questions differ only in their networks. `stopping` has `time_limit`, `gap` and `threads`."""
        if isinstance(repeat, bool) or not isinstance(repeat, Integral) or repeat < 1:
            raise InputError(f"repeat must be a whole number, 1 or more, not {shown(repeat)}")
        names = solver.split(",") if isinstance(solver, str) else solver or _usual_solvers(questions[0])
        peggings = _by_name(pegging)
        self._settings: dict[tuple[str, str], Settings] = {}
        for name, (label, rules) in itertools.product(names, peggings.items()):
            settings = settings_for(questions[0], solver=name, pegging=rules, **stopping)
            self._settings[settings.solver.name, label] = settings
        # A run with the default settings tells whether inexact pegging lost the optimum.
        self._witness = settings_for(questions[0], **stopping)
        self._questions, self._lp_bound, self._repeat = questions, lp_bound, int(repeat)
        self.rows: list[RunRow] = []
        self.notes = [note for rules in peggings.values() for note in _chain_notes(rules)]
        self.notes += [note for question in questions for note in question.notes]
        self.interrupted = False

    def run(self) -> Iterator[tuple[str, int, int]]:
        """Before each run, yield its description, the number of runs done, and the number in all.

        Each round runs every method once, so that a slow spell of the machine falls on all of them alike.
        Ctrl-C keeps the runs so far.
        """
        each = len(self._settings) * self._repeat
        for place, question in enumerate(self._questions):
            runs: Runs = {}
            try:
                for done, (solver, pegging) in zip(range(each), itertools.cycle(self._settings)):
                    yield f"{solver} under {pegging}", place * each + done, each * len(self._questions)
                    self._run_once(question, solver, pegging, runs)
            except KeyboardInterrupt:
                self.interrupted = True
            self.rows += self._related_rows(question, runs)
            if self.interrupted:
                return

    def _run_once(self, question: Question, solver: str, pegging: str, runs: Runs) -> None:
        earlier = runs.get((solver, pegging), [])
        if earlier and earlier[-1]["status"] == "failed":
            return
        run = {"instance": question.network.name, "problem": question.criterion.problem}
        run |= {"solver": solver, "pegging": pegging}
        run |= timed_run(question, self._settings[solver, pegging], not earlier, self._lp_bound)
        # This raises NoPathError if no route meets the limits, and not only none that a user's rule left.
        if run["stopped"] == "no_path" and question.limits:
            best_routes(question, self._witness, self._witness.started())
        is_interrupted = run["stopped"] == "interrupted"
        if not (is_interrupted and earlier):  # its time would distort the median of whole runs
            runs[solver, pegging] = [*earlier, run]
        if is_interrupted:
            raise KeyboardInterrupt

    def _related_rows(self, question: Question, runs: Runs) -> list[RunRow]:
        """A row for each method, with the columns that compare it with the other methods on this network."""
        rows = {method: median_run(repeats) for method, repeats in runs.items()}
        finished = {method: row for method, row in rows.items() if row["stopped"] == "finished"}
        inexact = [row for row in finished.values() if row["exact"] is False]
        every_run = list(itertools.chain(*runs.values()))
        witnesses = list(every_run)
        if not self.interrupted and any(changed_optimum(row, every_run) is None for row in inexact):
            witnesses.append(timed_run(question, self._witness, model_facts=False))
        for method, row in rows.items():
            plain = row["solver"], "none"
            row["changed_optimum"] = changed_optimum(row, witnesses) if row in inexact else None
            row["disagrees"] = any(map(disagree, itertools.product(runs[method], every_run)))
            row["reduction_time"] = row["within_noise"] = None
            if method != plain and method in finished and plain in finished:
                row["reduction_time"] = reduction_time(finished[plain]["seconds"], row["seconds"])
                row["within_noise"] = within_noise(runs[plain], runs[method])
            self.notes += _run_notes(row, runs[method])
        return list(rows.values())

    def fault(self) -> str | None:
        if clashing := [row["instance"] for row in self.rows if row["disagrees"]]:
            return f"proven optima disagree on {', '.join(dict.fromkeys(clashing))}"
        if broken := [row["solver"] for row in self.rows if row["stopped"] == "error"]:
            return f"runs failed on {', '.join(dict.fromkeys(broken))}"
        return None

    def save(self, path: FilePath) -> None:
        write_table(path, COLUMNS, ([row[name] for name in COLUMNS] for row in self.rows))

    def __str__(self) -> str:
        has_own_value = not self._questions[0].criterion.is_interval_regret
        return describe_comparison(self.rows, self._lp_bound, self._repeat > 1, has_own_value)


def _usual_solvers(question: Question) -> list[str]:
    """`auto`, and each free MILP solver that is installed if the question has a model."""
    return ["auto"] if Traits.of(question).values_legs_apart else ["auto", *filter(version_of, USUAL)]


def _by_name(pegging: Any) -> dict[str, Pegging]:
    """The peggings to compare, by their names in the table."""
    is_one, named = isinstance(pegging, str) or callable(pegging), dict[str, Pegging]()
    for rules in [pegging] if is_one else pegging or ("none", "paper", "strong"):
        name = pegging_name(rules)
        if named.setdefault(name, rules) != rules:  # two functions of one name
            named[f"{name} #{len(named) + 1}"] = rules
    return named


def _run_notes(row: RunRow, repeats: list[RunRow]) -> Iterator[str]:
    method = f"{row['solver']} under {row['pegging']}"
    if row["message"]:
        yield f"{method}: {row['message']}"
    if 0 < (late := sum(run["stopped"] == "time_limit" for run in repeats)) < len(repeats):
        yield f"{method}: {late} of the {len(repeats)} repeats reached the time limit"
    if row["exact"] is False:
        yield f"{row['pegging']} can cut off the optimum, so the bound is the whole network's"


def _chain_notes(pegging: Pegging) -> list[str]:
    """A note for a list such as none,strong.

    Commas give solvers a row each, so a user may expect that here.
    """
    parts = [part.strip() for part in pegging.split(",")] if isinstance(pegging, str) else []
    if len(parts) < 2 or not ("none" in parts or {"paper", "strong"} <= set(parts)):
        return []
    flags = " ".join(f"--pegging {part}" for part in parts)
    return [f"{pegging} runs these one after another, in one row; for {len(parts)} rows, give {flags}"]
