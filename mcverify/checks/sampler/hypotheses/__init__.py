"""One file for each check that only a sampler gets. The evidence of each is `Calls`."""
