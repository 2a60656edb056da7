"""Products of arrays on one core. NumPy's `@` hands long ones to BLAS, which keeps every core busy."""

from typing import Any

import numpy as np


def dot(left: np.ndarray, right: np.ndarray) -> Any:
    """`left @ right`, for vectors and matrices."""
    return np.einsum("...i,i->..." if right.ndim == 1 else "...i,ij->...j", left, right)
