"""What the pickled studies of release 3 refer to, besides their data.

Such a pickle holds the study's cached results, under the functions that computed them. Loading
discards that cache, but must first find something for each name in it.
"""

# By its module in release 3, each cached function and each class of result.
CACHED_IN_STUDIES: dict[str, tuple[str, ...]] = {
    "claims.answer": ("without_the_open",),
    "claims.influence": ("Carrier", "Suspect", "_without_day", "_without_row"),
    "claims.verdicts": ("_judged", "carrier"),
    "model.curves": ("ModelTails", "fitted_tails"),
    "model.validation": ("log_scores",),
    "statistics.autocorrelation": ("Memory", "PowerDecay", "size_memory", "wavelet_exponent"),
    "statistics.distributions": ("Density",),
    "statistics.drivers": ("StepByStep", "_log_halves", "link", "step_by_step"),
    "statistics.forecast": ("Gain", "_earlier_steps", "_errors", "gain"),
    "statistics.ladder": ("kurtosis_kept",),
    "statistics.local_whittle": ("across_days", "within_days"),
    "statistics.own_impact": ("Habits", "habits", "own_share"),
    "statistics.ranks": ("LargestTicks", "_data_and_shuffled", "both_sides"),
    "statistics.spread": ("SpreadLink", "spread_link"),
    "statistics.within": ("Pooled",),
}


class Discarded:
    """Stands in for one of those names that no longer exists."""
