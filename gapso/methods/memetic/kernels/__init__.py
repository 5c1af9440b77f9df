"""The annealing of our own solver. The article's algorithm and its rivals use none of it."""
