"""The library that tests independent draws of a known law, for samplers and for kernels.

A `Design` settles the cells, a `Sample` counts draws in them, and `testing.run_checks` makes the
checks below. All share one null hypothesis: the draws are independent draws of the target, rounded
as they appear to be.
"""

from ...engine.kind import CheckSpec, declare

# Gross faults have p-values so small that their weight hardly matters, so most weight goes to the
# checks that find slight faults.
CHECKS = declare(
    __name__,
    CheckSpec("support", 0.2, "exact", "Every draw is a value that the target can take."),
    CheckSpec("ks", 1, "bound", "The Kolmogorov-Smirnov distance is within chance.", credit=True),
    CheckSpec("chi-square", 2, "exact", "The histogram fits at every resolution."),
    CheckSpec("tails", 2, "exact", "The counts in both tails fit."),
    CheckSpec("moments", 3, "bound", "Location, scale, skew and tail weight fit.", credit=True),
    CheckSpec("repeats", 0.5, "bound", "No value or stretch of values recurs too often."),
    CheckSpec("collisions", 0.1, "bound", "Later draws seldom equal earlier ones."),
    CheckSpec("gaps", 0.2, "bound", "No likely stretch is empty."),
    CheckSpec("resolution", 0.1, "exact", "The draws are not on a coarse grid."),
    CheckSpec("low-bits", 0.3, "exact", "The residues modulo small numbers are even."),
    CheckSpec("independence", 1.5, "bound", "No draw depends on those before it."),
    CheckSpec("recurrence", 0.1, "exact", "No sum of earlier draws predicts a draw."),
    CheckSpec("joint", 2, "bound", "The coordinates go together as they should."),
    CheckSpec("pairs", 0.2, "exact", "No pair of coordinates stands out."),
    CheckSpec("limited-resolution", 0.1, "bound", warns=True),
    CheckSpec("outlier", 0.1, "bound", warns=True),
    CheckSpec("rounding", 0.1, "bound", warns=True),
)
