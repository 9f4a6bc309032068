"""Statistics under their released names."""

from tickreturns.statistics import local_whittle
from tickreturns.statistics.autocorrelation import wavelet_exponent as memory_exponent
from tickreturns.statistics.intraday_profile import intraday_profile as course
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study

__all__ = ["course", "long_memory", "memory_exponent"]


def long_memory(study: Study) -> Estimate | NoFit:
    """One exponent: that across days where there is one, and else that within days."""
    across = local_whittle.across_days(study)
    return local_whittle.within_days(study) if isinstance(across, NoFit) else across
