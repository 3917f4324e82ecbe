"""The formats of grain maps, and checks that their values are labels."""
