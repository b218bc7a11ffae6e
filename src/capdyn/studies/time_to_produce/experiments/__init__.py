"""The economy under other methods, benchmarks and calibrations, and what the appendix says of it."""
