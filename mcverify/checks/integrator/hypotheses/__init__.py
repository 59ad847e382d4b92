"""An integrator has no checks of its own: it takes those of an estimator."""
