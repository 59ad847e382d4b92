"""One file for each check of an LCG. The evidence of each is an `Evidence`."""
