"""One run of a study: the instance, the method, and the identifier under which its result is stored."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from regretpath.network.generators import USE_KEYS

SHAPE_KEYS = ("family", "nodes", "density", "width", "rows", "columns", "one_way", "c_max", "deviation")


@dataclass(frozen=True)
class Upload:
    """A file on the driver's machine.

    Workers ask for it by its digest, since they may not share that disk.
    """

    path: str
    digest: str


@dataclass(frozen=True)
class OwnRule:
    name: str  # module:function
    folder: str  # the configuration's
    digest: str  # of its module, so that results from before an edit are not mixed with those after


@dataclass(frozen=True)
class Instance:
    name: str
    setting: str  # the name less the replicate: means are taken within a setting
    shape: dict[str, Any] = field(default_factory=dict)  # the arguments of `generate`
    replicate: int | None = None
    files: dict[str, Upload] = field(default_factory=dict)  # by argument of `read`
    reading: dict[str, Any] = field(default_factory=dict)
    ends: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class PlannedRun:
    instance: Instance
    problem: str
    criterion: str | None
    solver: str
    pegging: str
    time_limit: float
    memory_limit_gb: float
    lp_bound: bool = False
    own_rules: tuple[OwnRule, ...] = ()
    gamma: float | None = None  # the instance's name holds it too, so that each Γ is a setting of its own

    @property
    def id(self) -> str:
        """Result folders name their runs by this, so it must not change within a format version."""
        instance = self.instance
        digests = {role: file.digest for role, file in instance.files.items()}
        method = [
            self.problem,
            self.criterion,
            self.solver,
            self.pegging,
            self.time_limit,
            self.memory_limit_gb,
        ]
        digests |= {rule.name: rule.digest for rule in self.own_rules}
        return digest_of([instance.name, instance.shape.get("seed"), digests, instance.reading, method])[:20]

    def described(self) -> dict[str, Any]:
        instance = self.instance
        return {
            "instance": instance.name,
            "setting": instance.setting,
            **{key: instance.shape.get(key) for key in (*SHAPE_KEYS, *USE_KEYS, "seed")},
            "replicate": instance.replicate,
            "gamma": self.gamma,
            **{
                key: getattr(self, key) for key in ("problem", "criterion", "solver", "pegging", "time_limit")
            },
        }


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
