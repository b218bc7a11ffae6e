"""One firm with the capital frictions of the other studies and of the literature."""
