"""What every kind shares: the loop over stages, alpha, seeding, hangs and fault models.

The engine knows no kind. A kind declares its checks (`kind`), and hands a source of evidence, an
experiment and a schedule to `loop.run_experiment`.
"""
