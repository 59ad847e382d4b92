"""One file for each check from exact starts. The evidence of each is `ShortChains`."""
