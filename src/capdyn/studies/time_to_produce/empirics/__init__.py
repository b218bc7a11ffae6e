"""Delays estimated from the returns and accounts of listed firms."""
