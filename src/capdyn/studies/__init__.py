"""One package a paper. No study imports another."""
