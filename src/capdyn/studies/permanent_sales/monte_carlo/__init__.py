"""Estimators run on many simulated samples, in batches of fixed size."""
