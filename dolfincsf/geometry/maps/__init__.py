"""Grain maps: the boundaries between labelled grains, from pixels, polygons or random seeds."""
