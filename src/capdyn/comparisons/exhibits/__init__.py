"""Figures and tables of the comparisons. Captions are written from the numbers."""
