"""Company accounts as filed with the SEC, which anyone may download."""
