"""The economy, its solutions and their checks."""
