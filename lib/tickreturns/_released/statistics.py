"""Statistics under their released names."""

from tickreturns.beyond.intraday_profile import intraday_profile as course
from tickreturns.core.statistics.autocorrelation import wavelet_exponent as memory_exponent
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.paper.statistics import local_whittle

__all__ = ["course", "long_memory", "memory_exponent"]


def long_memory(study: Study) -> Estimate | NoFit:
    """One exponent: that across days where there is one, and else that within days."""
    across = local_whittle.across_days(study)
    return local_whittle.within_days(study) if isinstance(across, NoFit) else across
