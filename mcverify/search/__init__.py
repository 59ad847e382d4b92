"""Search a subject's parameters for a point where it fails.

This is no kind of its own. `check_family` searches for samplers, and a suite's ranges for any kind.
"""
