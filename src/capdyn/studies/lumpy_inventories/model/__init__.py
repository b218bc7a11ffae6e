"""The two-sector economy with fixed costs of investing and of ordering materials."""
