"""Compustat, CRSP and their link table as WRDS exports them: readers, cleaning rules and sample writers."""
