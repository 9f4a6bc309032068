"""From a session's executions to the paper's intervals, and statistics of those.

This part and ``orderbook`` are the small library that the book is about. "The paper", whose
equations and figures we cite by number, is P. Weber, Physical Review E 75, 016105 (2007). An
*interval* is its run of N consecutive market orders.

Read the modules in the order in which the data passes through them:

1. ``orders`` gives a session's signed market orders. The rules that join and sign executions are
   in ``marketdata/executions/``, starting at ``extract_orders``, since ingest checks them too.
2. ``ticks`` computes the tick return from each market order to the next (Eq. 1).
3. ``intervals`` cuts the tick returns into intervals, and describes each (Eq. 2-10).
4. ``study`` holds the intervals of one or more tickers. Every analysis starts from a study.
5. ``shuffles`` reorders tick returns at random, and ``surrogates`` makes studies of the result.
6. ``statistics`` measures a study, with confidence intervals.

The rest serves those. ``loading`` reads a study from the store, ``selection`` says which tickers
and dates to read, and ``frames`` makes a study from pandas tables. ``order_table`` lists a study's
market orders, and ``caveats`` says what to know of its data before trusting a result.
"""
