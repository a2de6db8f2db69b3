"""Check published claims anew, as they were printed."""

from crosscheck.audit.verdicts import CORRECTION, audit_claims, claim_ids

__all__ = ["CORRECTION", "audit_claims", "claim_ids"]
