"""Estimators that know no paper."""
