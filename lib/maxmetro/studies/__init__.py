"""What the chapters need about one real line or one paper: data, calibrations and experiments."""
