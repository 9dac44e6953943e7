"""`changemon gate`: a history of benchmark results in, and whether the build may pass."""
