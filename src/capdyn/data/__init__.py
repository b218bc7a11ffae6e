"""Readers for publishers' files, sample writers and Parquet artifacts."""
