"""The criteria `scenario_worst` and `scenario_regret`, under which the adversary picks a listed scenario.

The first is a path's greatest length in any of them. The second is the most by which the path is longer than
the shortest path of the same scenario.
"""

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np

from regretpath.criteria.base import Assessment, RivalSearch
from regretpath.criteria.path_game import PathGame
from regretpath.game.bounds import Bounds
from regretpath.game.strategies import Reply
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, Mask, indices, mask_of, where
from regretpath.network.paths import precise_path, regret_against
from regretpath.network.products import dot
from regretpath.network.reduced_lengths import reduced_costs
from regretpath.network.remembered import per_network
from regretpath.network.subnetwork import Subnetwork
from regretpath.network.tolerances import MARGIN, MAX_LENGTH, common_divisor, is_ill_conditioned
from regretpath.runtime import tuning
from regretpath.runtime.errors import InputError


class ScenarioCriterion(PathGame):
    uses_scenarios = True

    @abstractmethod
    def constants(self, sub: Subnetwork) -> Floats:
        """What is taken off a path's length in each scenario."""

    def for_network(self, network: Network, gamma: float | None) -> "ScenarioCriterion":
        if network.scenarios is None or not len(network.scenarios):
            raise InputError(
                network.faults.get("scenarios")
                or f"the criterion {self.name} needs scenarios, and {network.name} lists none: "
                "give a table with a column for each scenario, and name those columns with --scenarios"
            )
        _require_scenarios(network)
        return self

    def scenarios_in(self, network: Network) -> Floats:
        return np.require(np.asarray(network.scenarios), float, ["C", "W"])

    def judged_on(self, network: Network, given: Subnetwork) -> Subnetwork:
        """Widen each interval to hold every scenario, since one that was made from quantiles may not.

        The rules then keep every path that is shortest in a listed scenario or in the given intervals.
        """
        lengths = np.asarray(network.scenarios).take(given.arc_ids, axis=1).astype(float, copy=False)
        _require_lengths(network, lengths, given.arc_ids)  # they may have been edited since the first solve
        lower, upper = (
            np.minimum(given.lower, lengths.min(axis=0)),
            np.maximum(given.upper, lengths.max(axis=0)),
        )
        is_wide_enough = np.array_equal(lower, given.lower) and np.array_equal(upper, given.upper)
        widened = given if is_wide_enough else given.with_lengths(lower, upper)
        return replace(widened, scenarios=lengths, integral=common_divisor(lengths))

    def starting_lengths(self, sub: Subnetwork) -> Floats:
        return _scenarios(sub).mean(axis=0)

    def magnitude(self, sub: Subnetwork, solution: Indices, value: float) -> float:
        return sum(float(_lengths_of(*part).max()) for part in sub.split_path(solution))

    def best_reply_in_leg(self, leg: Subnetwork, flow: Floats) -> Reply:
        used, lengths, constants = where(flow > 0), _scenarios(leg), self.constants(leg)
        worst = int(np.argmax(dot(lengths.take(used, axis=1), flow[used]) - constants))
        return Reply(worst, lengths[worst], float(constants[worst]))

    def first_replies_in_leg(self, leg: Subnetwork) -> list[Reply]:
        """A few scenarios are all given at once, and of many only the first few."""
        listed = zip(_scenarios(leg)[: tuning.FIRST_SCENARIOS], self.constants(leg).tolist(), strict=False)
        return [Reply(number, lengths, constant) for number, (lengths, constant) in enumerate(listed)]


class ScenarioWorst(ScenarioCriterion):
    name, value_name = "scenario_worst", "worst length in the scenarios"

    def constants(self, sub: Subnetwork) -> Floats:
        return np.zeros(len(_scenarios(sub)))

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        return Assessment(math.fsum(_scenarios(leg)[_lengths_of(leg, path).argmax(), path].tolist()))


class ScenarioRegret(ScenarioCriterion):
    name, value_name = "scenario_regret", "worst regret in the scenarios"

    def constants(self, sub: Subnetwork) -> Floats:
        return sub.scenario_distances

    def assess_leg(self, leg: Subnetwork, path: Indices) -> Assessment:
        lengths, totals = _scenarios(leg), _lengths_of(leg, path)
        rough, found = totals - self.constants(leg), []
        is_plain = not is_ill_conditioned(rough.max(), totals.max(), leg.upper)
        for number in where(rough >= rough.max() - MARGIN * totals.max()).tolist():
            scenario = lengths[number]
            rival = leg.scenario_paths[number] if is_plain else precise_path(leg, scenario, leg.target)
            found.append(regret_against(leg, path, rival, scenario))
        return Assessment(max(found))

    def further_rivals(self, network: Network, value: float) -> list[RivalSearch]:
        return [RivalSearch(lengths, lengths) for lengths in self.scenarios_in(network)]

    def rivals_arcs(self, sub: Subnetwork, bounds: Bounds) -> Mask:
        return mask_of(np.concatenate(sub.scenario_paths), sub.arc_count)

    def reduced_lengths(self, sub: Subnetwork, value: float) -> Subnetwork:
        """Each scenario's reduced costs. They are capped, since a path with a greater one must lose."""
        cap = np.ceil(2 * value) if sub.integral else 2 * value
        lengths = np.array([reduced_costs(sub, scenario) for scenario in _scenarios(sub)]).clip(max=cap)
        return replace(sub.with_lengths(lengths.min(axis=0), lengths.max(axis=0)), scenarios=lengths)


@per_network
def _require_scenarios(network: Network) -> None:
    lengths = np.asarray(network.scenarios)
    if lengths.shape[1:] != (network.arc_count,):
        raise InputError(f"{network.name}: each scenario must have one length for each arc")
    _require_lengths(network, lengths, indices(np.arange(network.arc_count)))


def _require_lengths(network: Network, lengths: Floats, arcs: Indices) -> None:
    if not 0 <= lengths.min(initial=0) <= lengths.max(initial=0) <= MAX_LENGTH:
        row, arc = np.argwhere(~((lengths >= 0) & (lengths <= MAX_LENGTH)))[0].tolist()
        raise InputError(
            f"{network.name}: the length of arc {network.describe_arc(int(arcs[arc]))} "
            f"in scenario {row + 1} is {lengths[row][arc]:.15g}, but a length is finite and not negative"
        )


def _scenarios(sub: Subnetwork) -> Floats:
    assert sub.scenarios is not None
    return sub.scenarios


def _lengths_of(sub: Subnetwork, path: Indices) -> Floats:
    return _scenarios(sub).take(path, axis=1).sum(axis=1)


SCENARIO_WORST, SCENARIO_REGRET = ScenarioWorst(), ScenarioRegret()
