import json

import pytest
import yaml

from crosscheck.audit.claims import DEFAULT, read_claims
from reduce.family.document import read_yaml
from reference import claims_path


@pytest.fixture
def audit(ibpcheck, tmp_path):
    """A function from a text or a document to the exit code, the items by id, and the findings."""

    def run(document, *flags):
        path = tmp_path / "claims.yaml"
        path.write_text(document if isinstance(document, str) else yaml.safe_dump(document), "utf-8")
        code, out, err = ibpcheck("audit", path, "--format", "json", "--jobs", 1, *flags)
        if code in (2, 4):
            return code, err, []
        report = json.loads(out)
        return code, {item["id"]: item for item in report["items"]}, report["findings"]

    return run


@pytest.fixture
def excerpt():
    """A function from ids to a document with just these claims of the paper."""
    head = read_yaml(claims_path(DEFAULT))
    claims = {claim.text("id"): dict(claim.entries) for claim in read_claims().claims}
    return lambda *ids: json.loads(json.dumps({**head, "claims": [claims[name] for name in ids]}))
