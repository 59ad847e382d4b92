"""One file for each check of independent draws. The evidence of each is a `Sample`."""
