"""Each function here prepares one `Trial`."""
