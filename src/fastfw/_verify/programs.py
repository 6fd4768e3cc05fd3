"""The claims of a solution of a Problem."""

from typing import Any

from fastfw._verify.claims import Claims, Verification, VerificationError


def verify_solution(problem: Any, result: Claims) -> Verification:
    """Only cuts have certificates."""
    raise VerificationError("the result has no certificate")
