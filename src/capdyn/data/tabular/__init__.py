"""Files as people save them: containers, encodings, dialects, numbers and dates, for every reader."""
