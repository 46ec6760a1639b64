"""From moments or failure times to a lifetime."""

from .likelihood import Fit, compare, failures
from .matching import moments

__all__ = ["Fit", "compare", "failures", "moments"]
