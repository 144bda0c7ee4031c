import os

import pytest


def unavailable(reason):
    """Skip for want of sample data or a program; in CI that is a failure."""
    if os.environ.get("CI"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
