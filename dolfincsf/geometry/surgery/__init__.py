"""Changes of a network's topology.

Each is the same three moves: what has shrunk away is contracted to a point, that point is parted in
the way that lowers the energy most, and boundaries that then meet in twos are joined.
"""
