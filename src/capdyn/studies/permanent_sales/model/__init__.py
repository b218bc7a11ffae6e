"""The decision rule, its calibration, and the paths that it implies."""
