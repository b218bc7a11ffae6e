"""Questions put to the solved model: Figure 3, the search for it, and US history."""
