"""The claims of a clustering."""

from typing import Any

from fastfw._verify.claims import Claims, Verification, VerificationError


def verify_clusters(points: Any, result: Claims) -> Verification:
    """Only cuts have certificates."""
    raise VerificationError("the result has no certificate")
