"""Speed and memory, beside peers and against targets; docs/performance.md has the method."""
