"""What several notebooks call: the article's readings and claims, statistics, tables, figures."""
