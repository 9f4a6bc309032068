"""What the book adds to the paper: causes, impact, controls, choices and the audit.

Start with ``answer``, which says what makes a study's large returns. The other modules each serve
one question:

- Why are the steps wide? ``budget``, ``intraday_profile`` and ``seasonality_tests``.
- Who moves the price? ``own_impact``, ``drivers``, ``spread`` and ``forecast``.
- Can the verdicts be trusted? ``controls``, ``calibration``, ``choices`` and ``calendar_time``.
- Where does the paper hold? ``regimes`` and ``market_map``.
- Does the published model give the published values? ``audit``.
"""
