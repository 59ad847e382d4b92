"""Scripts and notebooks as people write them: run only what the wanted name needs.

`reading` and `parsing` give the statements, `uses` and `effects` work out what each reads and
changes, `slicing` picks some, and `running` runs those in a `workspace`, with `standins` for plots.
"""
