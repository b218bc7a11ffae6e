"""Likelihood-based estimation of any first-order solution."""
