"""Studies built on the models: Paris line 1, its calibration, and the gain from skip-stop."""
