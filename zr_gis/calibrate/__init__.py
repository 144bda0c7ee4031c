"""From pairs of radar and gauge to a calibration: the paper's, a fixed one, or `best`."""
