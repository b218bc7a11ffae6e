"""The same problems, written for other libraries."""
