"""Measuring time to build, and the structural VAR."""
