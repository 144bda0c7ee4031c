"""From a calibration and the scans to hourly rain on every mesh."""
