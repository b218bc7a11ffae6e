"""The figures, tables and scored numbers of the study."""
