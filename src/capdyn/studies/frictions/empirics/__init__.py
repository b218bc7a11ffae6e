"""The costs fitted to facts about plants and firms, by simulated moments."""
