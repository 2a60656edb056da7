"""The game between our path and its rival, whose value bounds the least regret from below.

After Gilbert and Spanjaard (arXiv 1602.01764): solve the matrix game between the paths found so far, add
each side's best reply, and repeat. Each reply answers a blend of the current mix and the best one yet, which
damps the swings that make the plain method slow on long paths.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regretpath.network.arrays import Floats, Indices, Mask, Whole
from regretpath.network.budget import Budget
from regretpath.network.dijkstra import Star, Workspace, dijkstra, trace, workspace
from regretpath.network.jit import kernel
from regretpath.network.subnetwork import Subnetwork
from regretpath.preprocessing.matrix_game import (
    OURS,
    RIVALS,
    Tableau,
    add_ours,
    add_rival,
    empty_tableau,
    read_mixes,
    reoptimise,
)
from regretpath.preprocessing.standing import Mix, Standing, pure

_DAMPING = 0.6
_ARC_VISITS_PER_CHUNK = 2_000_000
_BOUND, _VALUE_AT_MOST, _REGRET, _CANDIDATE = range(4)  # entries of Game.score


class Game(NamedTuple):
    """Arrays with a row for each side hold OURS, then RIVALS."""

    lower: Floats
    upper: Floats
    fixed_one: Mask
    length: Floats  # what each side pays when it shares no arc with the other: u for us, l for the rival
    priced: Floats  # scratch: lengths against a mix
    shared: Floats  # scratch: u − l on one path, else 0
    arcs: Indices  # the paths of each side, end to end, each from the destination backwards
    start: Indices
    total: Floats  # each path's length
    weight: Floats  # the current mixes
    blend: Floats  # scratch: the mixes being answered
    best_weight: Floats  # the mixes that gave _VALUE_AT_MOST and _BOUND
    payoff: Floats  # scratch
    reply: Indices  # scratch
    score: Floats


def play(
    sub: Subnetwork, standing: Standing, budget: Budget, rounds: int, closeness: float = 0.02
) -> Standing:
    """Improve the mixes, the incumbent and the bound, which holds for the paths open in `sub`.

    Stops when the bound settles the question, when what it can still gain is `closeness` of the gap, or
    after `rounds`.
    """
    ours, rivals = standing.ours.within(sub), standing.rivals.within(sub)
    capacity = max(len(ours.weight), len(rivals.weight)) + rounds + 2
    typical = 0 if standing.solution is None else len(standing.solution)
    game = _new_game(sub, capacity, 2 * sub.node_count + capacity * min(sub.node_count, 3 * typical + 64))
    game.score[:] = -np.inf, np.inf, standing.regret, -1
    tableau, work = empty_tableau(capacity), workspace(sub.outward)
    unit = standing.regret if 0 < standing.regret < np.inf else float(sub.upper.max()) or 1.0
    route = (sub.outward, sub.source, sub.target, sub.lower_to_target, work)
    if not _open_game(game, tableau, unit, ours, rivals, *route):
        return replace(standing, bound=standing.regret)
    step = 0.0 if standing.solution is None else standing.regret - standing.cutoff(budget.gap)
    chunk = max(1, _ARC_VISITS_PER_CHUNK // sub.arc_count)
    for played in range(0, rounds, chunk):
        over = _play_rounds(game, tableau, unit, min(chunk, rounds - played), step, closeness, *route)
        if over or budget.spent:
            break
    if (found := int(game.score[_CANDIDATE])) >= 0:
        path = game.arcs[OURS, game.start[OURS, found] : game.start[OURS, found + 1]][::-1]
        standing = standing.offered(sub.arc_ids[path], game.score[_REGRET], game.total[OURS, found])
    ours, rivals = (_support(sub, game, side, tableau.strategies[side]) for side in (OURS, RIVALS))
    return replace(standing, ours=ours, rivals=rivals).raised(float(game.score[_BOUND]))


def _new_game(sub: Subnetwork, capacity: int, room: int) -> Game:
    length = np.stack((sub.for_solution(sub.upper), sub.lower))
    return Game(
        lower=sub.lower,
        upper=sub.upper,
        fixed_one=sub.fixed_one,
        length=length,
        priced=length.copy(),
        shared=np.zeros(sub.arc_count),
        arcs=np.empty((2, room), np.int32),
        start=np.zeros((2, capacity + 1), np.int32),
        total=np.zeros((2, capacity)),
        weight=np.zeros((2, capacity)),
        blend=np.zeros((2, capacity)),
        best_weight=np.zeros((2, capacity)),
        payoff=np.empty(capacity),
        reply=np.empty(sub.node_count, np.int32),
        score=np.empty(4),
    )


def _support(sub: Subnetwork, game: Game, side: int, count: int) -> Mix:
    weight, start = game.best_weight[side, :count], game.start[side, : count + 1]
    used = weight > 1e-6
    if not used.any():
        return pure(sub.arc_ids[game.arcs[side, : start[1]]])
    sizes = np.diff(start)
    arcs = sub.arc_ids[game.arcs[side, : start[-1]][np.repeat(used, sizes)]]
    return Mix(arcs, np.append(0, np.cumsum(sizes[used])).astype(np.int32), weight[used] / weight[used].sum())


@kernel
def _add_path(game: Game, tableau: Tableau, unit: float, side: int, path: Indices) -> float:
    """Enter a path in the game. Returns its largest payoff, or NaN if it is closed, known or has no room."""
    count, arcs, start = tableau.strategies, game.arcs, game.start
    new, other = count[side], 1 - side
    first = start[side, new]
    total = 0.0
    for arc in path:
        total += game.length[side, arc]
    if total == np.inf or new == len(game.payoff) or first + len(path) > arcs.shape[1]:
        return np.nan
    for known in range(new):
        if game.total[side, known] == total and start[side, known + 1] - start[side, known] == len(path):
            step = 0
            while step < len(path) and arcs[side, start[side, known] + step] == path[step]:
                step += 1
            if step == len(path):
                return np.nan
    for step in range(len(path)):
        arcs[side, first + step] = path[step]
        game.shared[path[step]] = game.upper[path[step]] - game.lower[path[step]]
    start[side, new + 1] = first + len(path)
    game.total[side, new] = total
    largest = -np.inf
    for opponent in range(count[other]):
        payoff = (total - game.total[other, opponent]) * (1.0 if side == OURS else -1.0)
        for place in range(start[other, opponent], start[other, opponent + 1]):
            payoff -= game.shared[arcs[other, place]]
        largest = max(largest, payoff)
        game.payoff[opponent] = 1.0 + payoff / unit
    for arc in path:
        game.shared[arc] = 0.0
    if side == OURS:
        add_ours(tableau, game.payoff)
    else:
        add_rival(tableau, game.payoff)
    return largest


@kernel
def _best_reply(
    game: Game,
    side: int,
    count: Whole,
    star: Star,
    source: int,
    target: int,
    estimate: Floats,
    work: Workspace,
) -> tuple[float, Indices]:
    """The regret when `side` best answers the other's blend of `count` paths, and the path that does."""
    other = 1 - side
    arcs, start, priced = game.arcs[other], game.start[other], game.priced[side]
    sign = 1.0 if side == OURS else -1.0
    expected = 0.0
    for path in range(count):
        weight = game.blend[other, path]
        expected += weight * game.total[other, path]
        for place in range(start[path], start[path + 1] if weight > 0.0 else 0):
            arc = arcs[place]
            priced[arc] = max(0.0, priced[arc] - sign * weight * (game.upper[arc] - game.lower[arc]))
    distance = dijkstra(star, priced, source, target, estimate, work)
    for path in range(count):
        for place in range(start[path], start[path + 1] if game.blend[other, path] > 0.0 else 0):
            priced[arcs[place]] = game.length[side, arcs[place]]
    size = trace(star.near, work.via, target, game.reply) if distance < np.inf else 0
    return sign * (distance - expected), game.reply[:size]


@kernel
def _open_game(
    game: Game,
    tableau: Tableau,
    unit: float,
    ours: Mix,
    rivals: Mix,
    star: Star,
    source: int,
    target: int,
    estimate: Floats,
    work: Workspace,
) -> bool:
    """Enter the known paths. False if no path is open to us."""
    # No path beats the shortest under l in all scenarios, so this rival keeps the game's value at 0 or more.
    for side in range(RIVALS, OURS - 1, -1):
        mix = rivals if side == RIVALS else ours
        regret, path = _best_reply(game, side, np.int64(0), star, source, target, estimate, work)
        if regret == np.inf:
            return False
        _add_path(game, tableau, unit, side, path)
        game.best_weight[side, 0] = 0.0 if len(mix.weight) else 1.0
        for known in range(len(mix.weight)):
            place = tableau.strategies[side]
            _add_path(game, tableau, unit, side, mix.arcs[mix.start[known] : mix.start[known + 1]])
            game.best_weight[side, place if tableau.strategies[side] > place else 0] += mix.weight[known]
    return True


@kernel
def _play_rounds(
    game: Game,
    tableau: Tableau,
    unit: float,
    rounds: int,
    step: float,
    closeness: float,
    star: Star,
    source: int,
    target: int,
    estimate: Floats,
    work: Workspace,
) -> bool:
    """True if more rounds would not help."""
    score, count = game.score, tableau.strategies
    required = 0
    for is_fixed in game.fixed_one:
        required += is_fixed
    damping = _DAMPING
    for _ in range(rounds):
        known = count[OURS] + count[RIVALS]
        for side in range(2):
            other, sign = 1 - side, 1.0 if side == OURS else -1.0
            reoptimise(tableau)
            read_mixes(tableau, game.weight)
            paths = np.int64(count[other])
            for path in range(paths):
                change = game.best_weight[other, path] - game.weight[other, path]
                game.blend[other, path] = game.weight[other, path] + damping * change
            regret, reply = _best_reply(game, side, paths, star, source, target, estimate, work)
            if sign * regret > sign * score[side]:
                score[side] = regret
                for path in range(paths):
                    game.best_weight[other, path] = game.blend[other, path]
            held = 0
            for arc in reply:
                held += game.fixed_one[arc]
            at_least = _add_path(game, tableau, unit, side, reply)
            if side == OURS and held == required and at_least < score[_REGRET]:
                paths = np.int64(count[OURS])
                for path in range(paths):
                    game.blend[OURS, path] = 1.0 if path == paths - 1 else 0.0
                regret = _best_reply(game, other, paths, star, source, target, estimate, work)[0]
                if regret < score[_REGRET]:
                    score[_REGRET], score[_CANDIDATE] = max(regret, 0.0), paths - 1
        gap = score[_REGRET] - step - score[_BOUND]
        stalled = count[OURS] + count[RIVALS] == known
        if gap <= 0 or score[_VALUE_AT_MOST] - score[_BOUND] <= closeness * gap or (stalled and not damping):
            return True
        damping = 0.0 if stalled else _DAMPING
    return False
