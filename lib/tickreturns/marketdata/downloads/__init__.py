"""Free market data: the catalogue of sources, and getting their files into the store."""
