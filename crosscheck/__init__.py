"""Validate reductions by independent methods, audit published results, and report."""
