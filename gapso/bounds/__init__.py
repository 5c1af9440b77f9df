"""What no routes can beat: a lower bound for any size, and the exact model for small ones."""
