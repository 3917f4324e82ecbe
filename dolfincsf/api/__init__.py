"""What a Python program calls: solve, step, load and Solution."""
