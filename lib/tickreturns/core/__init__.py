"""From a session's executions to the paper's intervals, and statistics of those.

This part and ``orderbook`` are the small library that the book is about. An *interval* is the
paper's run of N consecutive market orders, and equation numbers are the paper's.

Read the modules in the order in which the data passes through them:

1. ``orders`` joins a session's executions into signed market orders.
2. ``ticks`` computes the tick return from each market order to the next (Eq. 1).
3. ``intervals`` cuts the tick returns into intervals, and describes each (Eq. 2-10).
4. ``study`` holds the intervals of one or more tickers. Every analysis starts from a study.
5. ``shuffles`` reorders tick returns at random, and ``surrogates`` makes studies of the result.
6. ``statistics`` measures a study, with confidence intervals.

The rest serves those. ``loading`` reads a study from the store, ``selection`` says which tickers
and dates to read, and ``frames`` makes a study from pandas tables. ``order_table`` lists a study's
market orders, and ``caveats`` says what to know of its data before trusting a result.
"""
