"""The causes of a failure: faults that show in single moves, and those that reweight the law."""
