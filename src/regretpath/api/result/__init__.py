"""What the public functions return, and how each result reports itself."""

from regretpath.api.result.evaluation import Evaluation, Result

__all__ = ["Evaluation", "Result"]
