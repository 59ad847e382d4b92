"""One file for each check of long chains. The evidence of each is `Chains`."""
