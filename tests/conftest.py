import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["kitchen", "real_orders", "espressif"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpora():
    folder = os.environ.get("OIDO_CORPORA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the speech corpora: set OIDO_CORPORA to their folder")
    return Path(folder)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI has every corpus and tool, so a skip there hides a fault."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr}"
    return report
