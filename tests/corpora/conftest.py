import pytest


@pytest.fixture
def make(tmp_path):
    def make(*names, texts=None):
        for name, text in {**dict.fromkeys(names, ""), **(texts or {})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path

    return make
