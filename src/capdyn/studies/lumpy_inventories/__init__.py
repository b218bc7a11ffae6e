"""Bachmann and Ma (2016): lumpy investment, lumpy inventories."""
