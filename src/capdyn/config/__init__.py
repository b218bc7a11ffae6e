"""Loading and checking settings."""
