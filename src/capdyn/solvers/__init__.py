"""Solution and estimation methods that know no paper."""
