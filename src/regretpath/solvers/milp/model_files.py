"""A model as an LP or MPS file, in the network's own units, for any solver."""

import re
import shutil
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

from regretpath.criteria.base import Criterion
from regretpath.formats.files import FilePath, suffix_of, writing
from regretpath.preprocessing.reduction import Reduction
from regretpath.runtime.errors import InputError
from regretpath.solvers.milp.catalogue import pyomo_turn
from regretpath.solvers.milp.formulation import formulate, model_for, require_room

MODEL_SUFFIXES = (".lp", ".mps")
_LONGEST_NAME = 80  # CBC drops all names if one has more than 100 letters


def require_one_model(path: FilePath, criterion: Criterion) -> None:
    if model_for(criterion).generates_rivals:
        raise InputError(
            f"{path}: under {criterion.name} the rivals are added as they are found, so no one model holds it"
        )


def write_model(path: FilePath, reduction: Reduction) -> None:
    require_one_model(path, reduction.problem.criterion)
    require_room(reduction)
    suffix = suffix_of(path)
    options: dict[str, Any] = {"labeler": _Labeler()}
    options |= {"skip_objective_sense": True} if suffix == ".mps" else {}  # GLPK does not know that section
    with pyomo_turn(), tempfile.TemporaryDirectory() as folder, writing(path) as file:
        draft = Path(folder, f"model{suffix}")
        formulate(reduction).instance.write(str(draft), io_options=options)
        with draft.open("rb") as written:
            shutil.copyfileobj(written, file)


class _Labeler:
    """Gives names such as y(depot,7) in ASCII. If two names become the same, the second gets a number."""

    def __init__(self) -> None:
        self._names: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        if id(part) not in self._names:
            index, name = part.index(), part.parent_component().local_name
            if index is not None:
                labels = index if isinstance(index, tuple) else (index,)
                name += "(" + ",".join(_ascii(label)[: _LONGEST_NAME // 4] for label in labels) + ")"
            if name in self._taken:
                name += f"_{len(self._taken)}"
            self._names[id(part)] = name
            self._taken.add(name)
        return self._names[id(part)]


def _ascii(label: Any) -> str:
    letters = (
        letter for letter in unicodedata.normalize("NFKD", str(label)) if not unicodedata.combining(letter)
    )
    return re.sub(r"[^A-Za-z0-9]", "_", "".join(letters))
