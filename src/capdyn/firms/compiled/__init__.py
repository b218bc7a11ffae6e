"""The compiled loops behind a choice: the search, the decision to adjust, and the moves that follow."""
