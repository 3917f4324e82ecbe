"""Curves in, results out."""
