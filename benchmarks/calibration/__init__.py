"""The made-up markets on which the scorecard is tried, and the runs that measure it on them."""
