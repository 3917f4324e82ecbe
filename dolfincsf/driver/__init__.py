"""The settings, the run and its checks. A run gives back plain data, and writes no files."""
