"""One file for each check of an estimator. Each is given `Evidence`, and reads its regime."""
