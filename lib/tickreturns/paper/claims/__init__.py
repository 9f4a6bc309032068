"""The paper's claims as rules, and the verdicts that data gives on them."""
