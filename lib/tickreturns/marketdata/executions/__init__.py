"""From what a feed reads to sessions of executions, each with the quote before it."""
