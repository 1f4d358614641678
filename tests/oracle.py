"""A second opinion on theorems, from SymPy, NumPy and SciPy alone, at thousands of random values."""

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from epiproof import Verdict


class Oracle:
    def __init__(self, analysis, count, seed=0):
        model, self.draw = analysis.model, np.random.default_rng(seed)
        self.analysis, self.size = analysis, len(model.states)
        totals = analysis.structure.conserved
        symbols = [parameter.symbol for parameter in model.parameters]
        values = np.exp(self.draw.normal(-0.7, 1.3, (len(symbols), 12 * count)))
        for assumption in model.assumptions:
            values = values[:, sympy.lambdify(symbols, assumption.relation)(*values)]
        self.values = values[:, :count]
        rates = sympy.Matrix(model.rates)
        held = sympy.Matrix([*rates, *(total.expression - total.value for total in totals)])
        self.f, self.held, self.slope = (
            self._compiled(model.states, symbols, matrix) for matrix in (rates, held, held.jacobian(model.states))
        )
        self.totals = [
            ([state in total.expression.free_symbols for state in model.states], total.value) for total in totals
        ]
        self.infected = [[state in d.compartments for state in model.states] for d in analysis.structure.diseases]
        r0 = analysis.r0
        with np.errstate(all="ignore"):
            formula = r0.formula.subs(r0.where) if r0 else sympy.Integer(2)
            self.r0 = np.broadcast_to(
                sympy.lambdify(symbols, formula.rewrite(sympy.Abs))(*self.values), self.values.shape[1:]
            )
        self.tried = 0

    @staticmethod
    def _compiled(states, symbols, matrix):
        function = sympy.lambdify([states, symbols], list(matrix), cse=True)
        return lambda x, p: np.stack(np.broadcast_arrays(*function(x, p), x[0])[:-1], axis=-1).reshape(
            len(x[0]), *matrix.shape
        )

    def positive_equilibria(self, values):
        """One attempt for each column of values, by damped Newton steps on f / x in log x; NaN where it fails."""
        logs = self.draw.normal(0, 1.5, (self.size, values.shape[1]))
        with np.errstate(all="ignore"):
            for _ in range(45):
                x = np.exp(logs)
                residual, slope = self.held(x, values), self.slope(x, values) * x.T[:, None, :]
                slope[:, range(self.size), range(self.size)] -= residual[:, : self.size, 0]
                scale = np.abs(slope).sum(axis=2, keepdims=True) + 1e-300
                slope, residual = np.nan_to_num(slope / scale), np.nan_to_num(residual / scale)
                transposed = slope.transpose(0, 2, 1)
                step = np.linalg.solve(transposed @ slope + 1e-14 * np.eye(self.size), transposed @ residual)[..., 0].T
                logs = np.clip(logs - step / np.maximum(1, np.abs(step).max(axis=0)), -30, 30)
        settled = (np.abs(step).max(axis=0) < 1e-8) & (np.abs(residual).max(axis=(1, 2)) < 1e-11)
        return np.where(settled & (np.abs(logs).max(axis=0) < 20), np.exp(logs), np.nan)

    def abscissa(self, x, values):
        roots = np.linalg.eigvals(self.slope(x, values)[:, : self.size])
        roots = np.take_along_axis(roots, np.argsort(np.abs(roots), axis=1), axis=1)[:, len(self.totals) :]
        return (roots.real / np.abs(roots).max(axis=1, keepdims=True)).max(axis=1)

    def disease_free(self, values):
        r0, model = self.analysis.r0, self.analysis.model
        state = [
            r0.state[symbol].subs({t.symbol: t.value for t in self.analysis.structure.conserved})
            for symbol in model.states
        ]
        with np.errstate(all="ignore"):
            found = sympy.lambdify([parameter.symbol for parameter in model.parameters], state)(*values)
        return np.stack(np.broadcast_arrays(*found, values[0])[:-1]).astype(float)

    def ends_at(self, target, values):
        start = np.exp(self.draw.normal(0, 1, self.size))
        for members, level in self.totals:
            start[members] *= level / start[members].sum()
        column = values[:, None]
        horizon = 40 / abs(
            np.sort(np.linalg.eigvals(self.slope(target[:, None], column)[0, : self.size]).real)[-1 - len(self.totals)]
        )
        end = solve_ivp(
            lambda t, x: self.f(x[:, None], column)[0, :, 0], (0, 5 * horizon), start, "LSODA", rtol=1e-9, atol=1e-40
        )
        return np.allclose(end.y[:, -1], target, rtol=1e-3, atol=1e-5 * target.max() + 1e-12)

    def confirm(self):
        """Assert each theorem that is said to hold, and count the sets of values that it was tried on."""
        holding = {theorem.id for theorem in self.analysis.theorems if theorem.verdict is Verdict.HOLDS}
        above, below = self.values[:, self.r0 > 1.001], self.values[:, (self.r0 < 0.999) & (self.r0 >= 0)]
        first, second = self.positive_equilibria(above), self.positive_equilibria(above)
        found = ~np.isnan(first[0])
        if "endemic-stable" in holding and found.any():
            assert (self.abscissa(first[:, found], above[:, found]) < 1e-9).all()
            self.tried += found.sum()
        if holding & {"endemic-unique", "endemic-globally-stable"}:
            both = found & ~np.isnan(second[0])
            assert np.allclose(first[:, both], second[:, both], rtol=1e-5, atol=0)
        if "endemic-globally-stable" in holding:
            assert all(self.ends_at(first[:, i], above[:, i]) for i in np.flatnonzero(found)[:2])
        if holding & {"disease-free-stable", "disease-free-globally-stable"}:
            rest = self.disease_free(below)
            exists = (rest >= 0).all(axis=0) & self._is_defined(below)
            rest, below = rest[:, exists], below[:, exists]
            assert (self.abscissa(rest, below) < 1e-9).all()
            self.tried += exists.sum()
        if "disease-free-globally-stable" in holding:
            assert np.isnan(self.positive_equilibria(below)).all()
            assert all(self.ends_at(rest[:, i], below[:, i]) for i in range(min(2, below.shape[1])))
        return self.tried

    def _is_defined(self, values):
        """Where V is a non-singular M-matrix, as R0 requires."""
        r0, symbols = self.analysis.r0, [parameter.symbol for parameter in self.analysis.model.parameters]
        v = self._compiled([sympy.Dummy()], symbols, r0.v.subs(r0.where[::-1]))(values[:1], values)
        with np.errstate(all="ignore"):
            return (np.linalg.inv(np.nan_to_num(v) + 1e-300 * np.eye(v.shape[1])) >= -1e-12).all(axis=(1, 2))
