"""The estimators behind the claim of long memory, and the shuffles that take a tail apart."""
