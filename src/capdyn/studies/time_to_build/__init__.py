"""Meier (2016), Time to Build and the Business Cycle."""
