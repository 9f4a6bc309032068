"""Measurements of a study. They return small typed results and import no plotting.

Three modules do the general work: ``measures`` has plain statistics of arrays, ``bootstrap`` gives
them confidence intervals, and ``within`` combines those of several tickers. ``results`` has the
types that they return, and ``custom`` applies the same steps to a reader's own statistic.

A pool is treated in one of two ways. ``within`` averages the tickers' own values, and the verdicts
use that. Curves, such as tails and rank plots, take all the tickers' intervals together.

The others measure something in particular: ``summary`` the headline numbers, ``distributions`` the
tails and densities, ``ranks`` means by the size of the return, and ``autocorrelation`` the memory
of the size of tick returns.
"""
