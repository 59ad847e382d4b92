"""One file for each check of a stream. The evidence of each is a `Battery`."""
