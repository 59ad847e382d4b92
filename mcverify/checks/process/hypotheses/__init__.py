"""One file for each check of a process. The evidence of each is an `Evidence`."""
