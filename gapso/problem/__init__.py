"""The problem: instances, solutions and their check, files and the exact model."""
