"""The five studies side by side. None of this is in the papers."""
