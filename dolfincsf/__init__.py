"""Anisotropic curve shortening flow on FEniCSx."""
