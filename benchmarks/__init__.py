"""Speed and memory, measured side by side with a peer: run `python -m benchmarks`."""
