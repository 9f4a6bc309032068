"""What every feed shares: its contract, and the chunks that it yields."""
