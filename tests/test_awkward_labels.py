"""One label through every place that shows it."""

import json
import subprocess

import oido
import sayings
from oido.evaluation import write_report
from oido_sim.firmware import Firmware

LABEL = 'a"b\\c */ ??/ <b>'


def test_it_stays_text(tmp_path):
    takes = sayings.corpus(tmp_path / "words", ["fish"])
    quoted = LABEL.replace('"', '""')
    rows = "".join(f'{take.path},"{quoted}"\n' for take in takes)
    (manifest := tmp_path / "m.csv").write_text(f"path,text\n{rows}")
    model, audio = oido.enroll(manifest).model, sayings.take("fish", 3)
    assert json.loads(json.dumps(oido.recognize(model, audio).to_json()))["text"] == LABEL

    board = Firmware(model.chip_bytes, model.memory_bytes, audio.tobytes())
    assert board.run(5).decode() == f"{LABEL}\r\n"

    sources = [it for it in oido.export_model(model, "c", tmp_path / "c") if it.suffix == ".c"]
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", *sources], cwd=tmp_path, check=True)
    printed = subprocess.check_output(tmp_path / "a.out", input=audio.tobytes()).decode()
    assert printed.endswith(f"\t{LABEL}\n")

    write_report(model, oido.evaluate(model, manifest), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "*/ ??/ &lt;b&gt;" in page
    assert "??/ <b>" not in page
