"""The paper's comparisons of its four models, as tables."""
