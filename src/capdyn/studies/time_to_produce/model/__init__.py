"""The production economy, its solution and its moments."""
