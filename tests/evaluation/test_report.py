import base64
import io
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
import soundfile

import oido
from oido.evaluation import write_report
from oido.firmware import as_board

pytestmark = pytest.mark.usefixtures("kitchen")

MARKUP = 'a"b\\c </style><script>{{ 7*7 }} &amp; ñ'


class Page(HTMLParser):
    def __init__(self, corpus, **options):
        super().__init__()
        self.elements, self.text = [], ""
        self.evaluation = oido.evaluate("kitchen.oido", corpus, **options)
        write_report("kitchen.oido", self.evaluation, "report.html", corpus_name=MARKUP)
        self.feed(Path("report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.elements if tag == name]


def test_a_full_page_needs_no_other_file_and_keeps_text_as_text():
    odd_file = shutil.copy("stop.wav", "<img src=x>\udcff.wav")
    corpus = [
        oido.Recording("stop.wav", "stop", MARKUP),
        oido.Recording("stop.wav", "lights on", "ana"),
        oido.Recording("quiet.wav", "stop", "ana"),
        oido.Recording(odd_file, MARKUP),
        oido.Recording("<img>.wav", "stop"),
    ]
    page = Page(corpus, background=odd_file, noise="stream.wav", snr_db=[7.5])
    assert page.text.count(MARKUP) == 4  # the heading, a label twice, and a speaker
    assert not page.all("script") + page.all("img") + page.all("link") + page.all("a")
    assert len(page.all("polyline")) == len(page.all("circle")) == 2
    for expected in ("7.5 dB", "Mistaken", "Rejected", "False accepts", "uno", "cannot be read"):
        assert expected in page.text

    sources = [attributes["src"] for _, attributes in page.elements if "src" in attributes]
    assert [source.split(",")[0] for source in sources] == ["data:audio/wav;base64"] * 4
    wav = io.BytesIO(base64.b64decode(sources[0].split(",")[1]))
    samples, rate = soundfile.read(wav, dtype="int16")
    assert samples.tolist() == oido.read_audio("stop.wav", rate).tolist()


def test_a_bare_page_says_how_to_fill_it():
    page = Page([oido.Recording("stop.wav", "stop")])
    assert not page.all("svg") + page.all("audio")
    for expected in ("--background", "--noise", "names no speakers", "There were none"):
        assert expected in page.text


def test_a_board_that_is_too_small_is_named_with_no_compiler_at_hand(monkeypatch):
    monkeypatch.setenv("PATH", "")
    small = replace(as_board("uno"), max_model_bytes=100)
    monkeypatch.setattr("oido.evaluation.report.boards", lambda: [small, as_board("stm32f4")])
    text = " ".join(Page([oido.Recording("stop.wav", "stop")]).text.split())
    size = len(oido.Model.load("kitchen.oido").chip_bytes)
    assert re.search(rf"uno .* no: it needs {size:,} bytes of flash.* stm32f4 .* yes", text)
