"""From extracts of firms to the moments, regressions and estimates."""
