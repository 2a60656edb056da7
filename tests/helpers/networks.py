"""Small random networks as lists of arcs, and the way between those lists and the package's objects."""

import pickle
import random

import regretpath as rp
from helpers.files import CASES
from helpers.oracle import last_node

_READ = {}  # pickled networks, by their arcs


def random_arcs(seed, nodes=(3, 8), per_node=2.5, acyclic=False):
    """Rows (tail, head, lower, upper) with ties, zero lengths, cycles, loops and parallel arcs.

    Node 1 reaches every node, and the last node is the destination.
    """
    rng = random.Random(seed)
    count = rng.randint(*nodes)
    top, step = rng.choice([(2, 1), (5, 1), (30, 1), (9, 0.1), (1000, 0.013)])
    pairs = [(rng.randint(max(1, j - 3), j - 1), j) for j in range(2, count + 1)]
    for _ in range(rng.randint(1, int((per_node - 1) * count * 1.5))):
        i = rng.randint(1, count)
        j = min(count, max(1, i + rng.randint(-3, 3))) if count > 8 else rng.randint(1, count)
        if not acyclic or i != j:
            pairs.append((min(i, j), max(i, j)) if acyclic else (i, j))
    rng.shuffle(pairs)
    arcs = []
    for i, j in pairs:
        lower = rng.choice([0, rng.randint(0, top), rng.randint(0, top)])
        width = rng.choice([0, rng.randint(0, top), rng.randint(0, top), rng.randint(0, 3 * top)])
        arcs.append((i, j, round(lower * step, 6), round((lower + width) * step, 6)))
    return arcs


def wild_arcs(seed, nodes=(3, 6)):
    """The same shapes, with lengths from 1e-7 to 1e13 in one network."""
    rng = random.Random(f"wild {seed}")
    sizes = [10.0**power for power in rng.sample([-7, -4, -1, 0, 3, 6, 9, 12], rng.randint(1, 3))]
    arcs = []
    for i, j, *_ in random_arcs(seed, nodes):
        lower = rng.randint(0, 9) * rng.choice(sizes)
        arcs.append((i, j, lower, lower + rng.randint(0, 9) * rng.choice(sizes)))
    return arcs


def street_arcs(seed):
    """A small grid or tangle of mostly two-way arcs, with the ties and zeros of `random_arcs`."""
    if seed % 2:
        return random_arcs(seed, nodes=(5, 12), per_node=3)
    rng, width = random.Random(seed), 2 + seed % 4 // 2
    count, top = width * rng.randint(3, 12 // width), rng.choice([1, 3, 20])
    pairs = [(i, i + 1) for i in range(1, count) if i % width]
    pairs += [(i, i + width) for i in range(1, count - width + 1)]
    pairs += [(j, i) for i, j in pairs if rng.random() < 0.8]
    lowers = [rng.choice([0, rng.randint(0, top)]) for _ in pairs]
    return [(*pair, low, low + rng.randint(0, 2 * top)) for pair, low in zip(pairs, lowers, strict=True)]


def perturbed_case(name, seed):
    """A file of cases/ with slightly other lengths, and up to two more arcs."""
    rng = random.Random(seed)
    arcs = []
    for i, j, lower, upper in arcs_of(rp.read(CASES / f"{name}.dat")):
        lower = max(0, lower + rng.choice([0, 0, 0, -1, 1, -2, 2]))
        arcs.append((i, j, lower, max(lower, upper + rng.choice([0, 0, 0, -1, 1, -3, 3]))))
    last = last_node(arcs)
    for _ in range(rng.randint(0, 2)):
        lower = rng.randint(0, 50)
        arcs.append((rng.randint(1, last), rng.randint(1, last), lower, lower + rng.randint(0, 40)))
    return arcs


def network_of(arcs):
    """A new network each time. Its arcs are read only once, since that takes longer than most solves."""
    if (key := repr(arcs)) not in _READ:
        _READ[key] = pickle.dumps(rp.Network.from_arcs(arcs, origin=1, destination=last_node(arcs)))
    return pickle.loads(_READ[key])


def arcs_of(network):
    columns = zip(network.tail, network.head, network.lower.tolist(), network.upper.tolist(), strict=True)
    return [(network.nodes[i], network.nodes[j], lower, upper) for i, j, lower, upper in columns]


def numbers_of(network, labels):
    """The arc numbers of a result's arcs."""
    numbers = {network.arc_label(arc): arc for arc in range(network.arc_count)}
    return tuple(numbers[tuple(label)] for label in labels)


def solution_of(network, result):
    """A result's path or tree, as a key of the oracle's `regrets_of`."""
    arcs = numbers_of(network, result.arcs)
    return tuple(sorted(arcs)) if result.criterion else arcs


def arcs_in_short(network):
    """Each arc as its tail, head and lower length, as in "ab1"."""
    return sorted(f"{i}{j}{lower:g}" for i, j, lower, _ in arcs_of(network))
