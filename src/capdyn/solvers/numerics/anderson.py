"""Anderson's (1965) acceleration of a fixed-point iteration.

SciPy's version owns the loop and the test of convergence. Ours is one step, since each caller measures its
residuals in its own way and must be able to start again.
"""

import numpy as np

RIDGE = {4: 1e-6, 8: 1e-13}  # by the bytes of a number


class Anderson:
    """Mixes the latest proposals as would best cancel their residuals."""

    def __init__(self, memory: int = 8) -> None:
        self.memory = memory
        self.forget()

    def forget(self) -> None:
        self.latest: tuple[np.ndarray, np.ndarray] | None = None
        self.count = 0

    def mix(self, proposal: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """`proposal` is the plain iteration's next point; `residual` vanishes at the solution."""
        flat, residual = proposal.ravel(), residual.ravel()
        previous, self.latest = self.latest, (flat, residual)
        if previous is None:
            self.proposals, self.residuals = (
                np.empty((self.memory, len(part)), part.dtype) for part in self.latest
            )
            self.products = np.empty((self.memory, self.memory))
            return proposal
        change = residual - previous[1]
        if not 0 < (size := np.sqrt(change @ change)) < np.inf:
            return proposal
        slot, used = self.count % self.memory, min(self.count + 1, self.memory)
        self.count += 1
        np.multiply(change, 1 / size, out=self.residuals[slot])
        np.multiply(flat - previous[0], 1 / size, out=self.proposals[slot])
        self.products[slot, :used] = self.products[:used, slot] = self.residuals[:used] @ self.residuals[slot]
        self.products[slot, slot] += RIDGE[residual.itemsize]
        weights = np.linalg.solve(self.products[:used, :used], self.residuals[:used] @ residual)
        return (flat - weights.astype(flat.dtype) @ self.proposals[:used]).reshape(proposal.shape)
