"""Figures, tables and scored numbers."""
