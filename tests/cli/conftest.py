from typing import NamedTuple

import pytest

from napari_reticle.cli import main


class Ended(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def reticle(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def reticle(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ended(ended.value.code, *capsys.readouterr())

    return reticle
