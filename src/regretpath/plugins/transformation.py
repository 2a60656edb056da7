"""`TransformationFactory("regretpath.peg")`."""

import logging
from typing import Any

from pyomo.core.base import Transformation, TransformationFactory


@TransformationFactory.register("regretpath.peg", doc="Peg an instance of one of regretpath's models.")
class Peg(Transformation):
    """Fixes the variables and switches off the rows that the pegging rules show to be needless.

    `apply_to` takes `pegging` and `time_limit` as `regretpath.solve` does. It returns what each rule did, as
    in a result's `pegging`, and leaves the same in the instance's attribute `regretpath_pegging`.
    """

    def _apply_to(self, model: Any, pegging: Any = "strong", time_limit: float | None = None) -> Any:
        from regretpath.api.result.building import pegging_record
        from regretpath.api.result.text import labelled, pegging_lines
        from regretpath.runtime.control import checked_control
        from regretpath.solvers.edited.in_place import REPORT, peg_in_place

        reduction = peg_in_place(model, pegging, checked_control(time_limit))
        report, log = pegging_record([reduction]), logging.getLogger("regretpath")
        report["notes"] = list(reduction.notes_for_the_user())
        log.info("\n".join(labelled(pegging_lines(report))))
        for note in report.notes:
            log.warning(note)
        setattr(model, REPORT, report)
        return report
