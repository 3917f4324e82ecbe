"""Users' files in: curves in many formats, text and images."""
