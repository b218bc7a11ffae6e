"""What each friction does, at sizes from the literature."""
