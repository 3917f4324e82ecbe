"""Sequences of steps: fixed ones, and those chosen to meet a tolerance."""
