import json

import pytest

from passivctl import certificate


@pytest.fixture
def failures(tmp_path):
    """The sentences that `verify` fails in a document, or in a text."""

    def failures(content):
        path = tmp_path / "x.cert.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return certificate.verify(path).failed

    return failures
