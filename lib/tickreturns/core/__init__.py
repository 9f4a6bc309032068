"""Market orders, tick returns, intervals and their statistics. Start reading at ``study``."""
