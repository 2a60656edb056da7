"""An algorithm portfolio. Each method is a generator of short steps, and a scheduler shares out the time."""

import contextlib
import math
from collections.abc import Sequence

from regretpath.game.bounds import Bounds
from regretpath.network.subnetwork import Subnetwork
from regretpath.runtime import tuning
from regretpath.runtime.control import Control, clock
from regretpath.solvers.method import Method, TimeShare


def schedule(methods: Sequence[Method], sub: Subnetwork, control: Control) -> tuple[Bounds, Method]:
    """Run the methods in turns until the gap is closed, and pass incumbents and bounds between them.

    After the head starts, the method that has used the least of its share goes next. The method that last
    narrowed the gap gets a larger share for a while. Returns the bounds, and the method that ran last.
    """
    shares = {each: each.time_share(sub) if len(methods) > 1 else TimeShare(1.0, 0.0) for each in methods}
    methods = sorted(methods, key=lambda each: -shares[each].head_start)
    method, best = methods[0], methods[0].bounds
    used, charged = dict.fromkeys(methods, 0.0), dict.fromkeys(methods, 0.0)
    leader, lead_ends, gap_at_last_gain = method, 0.0, best.value - best.bound
    with contextlib.ExitStack() as stack:  # a method may have a solver waiting in a thread
        running = {
            each: stack.enter_context(contextlib.closing(each.steps(sub, control))) for each in methods
        }
        while running and not best.is_closed(control.gap) and best.bound < math.inf and not control.must_stop:
            starters = (each for each in running if used[each] < shares[each].head_start)
            method = next(starters, None) or min(running, key=charged.__getitem__)
            method.bounds = method.bounds.with_findings_of(best)
            started = clock()
            if next(running[method], StopIteration) is StopIteration:
                del running[method]
            seconds = clock() - started
            used[method] += seconds
            if used[method] > shares[method].head_start:
                leads = method is leader and used[method] <= lead_ends
                charged[method] += seconds / shares[method].share / (tuning.LEADER_SHARE if leads else 1)
            gap = method.bounds.value - method.bounds.bound
            if method.bounds.bound > best.bound and gap < (1 - tuning.LEADER_GAIN) * gap_at_last_gain:
                leader, lead_ends, gap_at_last_gain = method, tuning.LEAD_DURATION * used[method], gap
            best = method.bounds
            control.report(method.name, best.value, best.bound)
    return best, method
