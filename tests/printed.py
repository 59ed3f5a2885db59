"""P2.1 straight from the paper's (17)-(22), with no whitening and none of the solvers' algebra."""

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import brentq


def outer(v):
    return np.outer(v, v.conj())


class P21:
    def __init__(self, channels, s, rho, harvester=None):
        g, h_p, h_s = channels.g, channels.h_p, channels.h_s
        V = np.linalg.qr(np.stack([h_s, h_p], 1))[0]
        U = np.linalg.qr(np.stack([h_s, h_p, g], 1))[0]
        self.s, self.h_s = s, V.conj().T @ h_s
        self.H_s, self.H_p = outer(self.h_s), outer(V.conj().T @ h_p)
        G, Hp, Hs = (outer(U.conj().T @ h).T for h in (g, h_p, h_s))
        I3, I2 = np.eye(len(G)), np.eye(len(self.H_p))
        G, Hp, Hs, white = s.p_pt_mw * G, s.p_pr_mw * Hp, s.p_sr_mw * Hs, s.noise_antenna_mw * I3
        self.B1, self.C1 = np.kron(white + G + Hp, self.H_s), np.kron(G, self.H_p)
        self.D1, self.E1 = np.kron(white + Hs, self.H_p), np.kron(white + G + Hp + Hs, I2)
        circuit = s.noise_circuit_mw * I3
        self.B = rho * self.B1 + np.kron(circuit, self.H_s)
        self.C = rho * self.C1
        self.D = rho * self.D1 + np.kron(circuit, self.H_p)
        self.E = rho * self.E1 + np.kron(circuit, I2)
        received = np.trace(G + Hp + Hs).real + s.noise_antenna_mw
        self.P1 = s.efficiency * received
        self.P = harvester((1 - rho) * received) if harvester else (1 - rho) * self.P1

    def largest_pu_sinr(self):
        """(24), as a generalised eigenvalue."""
        return eigh(self.C, self.D + self.s.noise_pr_mw / self.P * self.E, eigvals_only=True)[-1]

    def h(self):
        """The optimal SU SINR from the dual's 6 × 6 matrices, or NaN if infeasible."""
        s = self.s

        def lambda_s(lambda_p):
            return (self.P - s.noise_pr_mw * lambda_p) / s.noise_sr_mw

        def excess(lambda_p):
            total = self.E + lambda_p * self.D + lambda_s(lambda_p) * self.B
            return lambda_p * np.trace(np.linalg.solve(total, self.C)).real - s.min_pu_sinr

        if self.P <= 0 or excess(self.P / s.noise_pr_mw) < 0:
            return np.nan
        root = brentq(excess, 0, self.P / s.noise_pr_mw, xtol=1e-13)
        steered = np.linalg.solve(np.eye(len(self.H_p)) + root * self.H_p, self.h_s)
        return lambda_s(root) * np.vdot(self.h_s, steered).real
