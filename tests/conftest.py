import os

import pytest
from hypothesis import settings

from tests.support.data import DATA, NO_DATA

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs every program the tests need, so there a skip hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true" and NO_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
