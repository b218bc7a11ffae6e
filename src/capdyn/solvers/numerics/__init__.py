"""Linear algebra and iterations that several methods share."""
