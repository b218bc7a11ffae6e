"""Readers and writers for the layouts in which public time series are published."""
