"""Estimators run on simulated samples, and on the data under each choice that the paper leaves open."""
