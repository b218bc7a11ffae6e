"""The model under each reading of the paper, and against other solutions."""
