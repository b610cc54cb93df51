import pytest

from released.commands import Commands


@pytest.fixture(scope="session")
def command():
    with Commands() as commands:
        yield commands
