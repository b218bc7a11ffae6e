"""The firm with costs of changing investment: its equations, solution and simulation."""
