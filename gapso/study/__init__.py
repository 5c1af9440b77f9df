"""The study: grids of runs, their store, tables, statistics, figures and the book."""
