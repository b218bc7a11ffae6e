"""pandas, imported at its first use: for modules whose solvers need none and whose `to_frame` does.

Importing it takes longer than a small model's solve. Annotations that name it must be left unevaluated.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
else:

    class _Pandas:
        def __getattr__(self, name: str) -> Any:
            import pandas

            return getattr(pandas, name)

    pd = _Pandas()

__all__ = ["pd"]
