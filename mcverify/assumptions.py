"""What mcverify inferred and the user did not declare. A guess neither convicts nor acquits.

A pass lists the assumptions that it rests on. A failure that an assumption could explain is
confirmed without it where that is possible; otherwise its outcome names the assumption in
`Outcome.unless`, and `Look.record` makes it inconclusive.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Assumption:
    """`text` is a clause such as "the terms of the mean are independent".

    `remedy` is a sentence that names the option with which the user can settle it.
    """

    text: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.text[:1].upper()}{self.text[1:]}. {self.remedy}".rstrip()

    def excuse(self, finding: str) -> str:
        """The message of a `finding` that is a fault only if this holds."""
        return f"{finding}\nThat is a fault only if {self.text}. {self.remedy}".rstrip()
