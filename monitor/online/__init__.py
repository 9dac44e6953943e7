"""The online monitor: buffer, reference, running sums, windows, and what an alert says."""
