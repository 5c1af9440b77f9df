"""The races against PyVRP, which appendix C shows."""
