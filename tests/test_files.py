import errno
import os

import pytest

from oido.errors import OutputError
from oido.files import write_atomic


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomic(tmp_path / "model", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match=r"model: .*No space"):
        write_atomic(tmp_path / "model", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model", "old")]


def test_a_folder_is_not_replaced(tmp_path):
    with pytest.raises(OutputError, match="is a folder"):
        write_atomic(tmp_path, b"")
