"""The Monte Carlo engine. It takes a model and knows nothing of jobs."""
