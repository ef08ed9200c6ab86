import contextlib

import pytest
from made_up_river import MadeUpRiver

AWKWARD_SITE = 'Kobarid <b>č</b> & "sons" </script><a href="x">%{x}</a>'


@pytest.fixture(scope="package")
def made_up_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Soča #1 100%")
    with contextlib.chdir(folder):
        river = MadeUpRiver(3, 40, name="Soča & co (upper)", site=AWKWARD_SITE)
        river.write()
        river.draw_scenes()
        river.write_report(AWKWARD_SITE)
    return folder, river


@pytest.fixture
def river(made_up_folder, monkeypatch):
    """A made-up river with its report, in the current folder."""
    monkeypatch.chdir(made_up_folder[0])
    return made_up_folder[1]
