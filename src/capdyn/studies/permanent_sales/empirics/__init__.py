"""Estimates from US data: interest-rate regimes, cointegration and monetary shocks."""
