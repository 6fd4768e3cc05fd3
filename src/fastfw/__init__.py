"""Sparsest cuts with proofs, by Frank-Wolfe methods that sample the constraints."""
