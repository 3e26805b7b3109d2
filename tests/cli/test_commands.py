"""The command as a user runs it: in a process of its own."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import oido
from kitchen import LABELS, RATE

OIDO = [sys.executable, "-m", "oido"]
TIMEOUT_S = 120


def run(*arguments, status=0, stdin=b""):
    done = subprocess.run([*OIDO, *arguments], input=stdin, capture_output=True, timeout=TIMEOUT_S)
    out, err = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in err
    assert done.returncode == status, err
    return out, err


def json_lines(*arguments, **how):
    return [json.loads(line) for line in run(*arguments, "--json", **how)[0].splitlines()]


@pytest.fixture
def start():
    started = []

    def start(*arguments):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        # Test runners started with `&` ignore SIGINT, and their children would too.
        heed_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
        started.append(subprocess.Popen([*OIDO, *arguments], preexec_fn=heed_ctrl_c, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.terminate()


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *OIDO[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "recognize" in done.stdout
    assert "numpy" not in done.stderr


def test_version():
    assert run("--version")[0] == f"oido {oido.__version__}\n"


def test_demo():
    out, _ = run("demo")
    assert "synthetic" in out
    right, total = map(int, out.split("The board got ")[1].split()[:3:2])
    assert right >= 0.9 * total > 0


def test_train_then_info(kitchen):
    run("train", "recordings", "-o", "new/m.oido", "--description", "[red]mine", "--jobs", "1")
    (facts,) = json_lines("info", "new/m.oido")
    assert sorted(facts["labels"]) == LABELS
    assert facts["training"]["description"] == "[red]mine"
    assert "[b]ñandú" in run("info", "new/m.oido")[0]


def test_a_failed_training_keeps_the_old_file(kitchen):
    Path("words/go").mkdir(parents=True)
    Path("old.oido").write_text("old")
    assert '"go" has no recordings' in run("train", "words", "-o", "old.oido", status=1)[1]
    assert Path("old.oido").read_text() == "old"


def test_recognize_prints_a_line_for_each_file_even_a_bad_one(kitchen):
    files = ["stop.wav", "gone\n.wav", "quiet.wav"]
    good, bad, quiet = json_lines("recognize", "kitchen.oido", *files, status=1)
    assert good == {"file": "stop.wav", **oido.recognize("kitchen.oido", "stop.wav").to_json()}
    assert (good["text"], bad["text"], quiet["text"]) == ("stop", None, None)
    assert bad.keys() - good.keys() == {"error"}

    out, err = run("recognize", "kitchen.oido", *files, status=1)
    assert [line.split("\t")[:2] for line in out.splitlines()] == [
        ["stop.wav", "stop"],
        ["gone\\n.wav", "(unreadable)"],
        ["quiet.wav", "(rejected)"],
    ]
    assert "No such file" in err


def test_no_reject_and_nbest_on_the_board(kitchen):
    command = ("recognize", "kitchen.oido", "quiet.wav", "--no-reject", "--nbest", "2")
    (line,) = json_lines(*command)
    assert len(line["nbest"]) == 2
    assert line["text"] == line["nbest"][0]["text"]
    assert json_lines(*command, "--board", "sim") == [line]


def test_listen_to_a_file_a_wav_pipe_and_a_raw_pipe(kitchen):
    out, _ = run("listen", "kitchen.oido", "stream.wav")
    assert [line.split("\t")[2] for line in out.splitlines()] == LABELS
    wav = Path("stream.wav").read_bytes()
    assert run("listen", "kitchen.oido", "-", stdin=wav)[0] == out
    assert run("listen", "kitchen.oido", "-", "--rate", str(RATE), stdin=wav[44:])[0] == out


def test_listen_answers_while_the_pipe_is_open_and_stops_on_ctrl_c(kitchen, start):
    listener = start("listen", "kitchen.oido", "-", "--rate", str(RATE), "--json")
    listener.stdin.write(Path("stream.wav").read_bytes()[44:])
    listener.stdin.flush()
    assert json.loads(listener.stdout.readline())["text"] == LABELS[0]
    listener.send_signal(signal.SIGINT)
    assert listener.wait(TIMEOUT_S) != 0
    assert b"Traceback" not in listener.stderr.read()


def test_a_closed_pipe_is_quiet(kitchen, start):
    process = start("recognize", "kitchen.oido", "stop.wav")
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait(TIMEOUT_S) == 1


def test_sim_serves_its_port_until_it_is_stopped(kitchen, start):
    board = start("sim", "kitchen.oido", "--microphone", "stop.wav")
    port = board.stdout.readline().decode().strip()
    assert [line["text"] for line in json_lines("listen", "stream.wav", "--port", port)] == LABELS

    listener = start("listen", "--port", port, "--json")
    assert json.loads(listener.stdout.readline())["text"] == "stop"

    board.terminate()
    assert board.wait(TIMEOUT_S) == 0
    assert listener.wait(TIMEOUT_S) == 1
    assert os.fsencode(port) in listener.stderr.read()


def test_eval(kitchen):
    (report,) = json_lines("eval", "kitchen.oido", "held-out")
    assert report == oido.evaluate("kitchen.oido", "held-out").to_json()
    assert report["total"] == 6

    Path("m.csv").write_text("path,text\nstop.wav,stop\nstop.wav,halt\ngone.wav,stop\n")
    out, err = run("eval", "kitchen.oido", "m.csv")
    assert "100.0%  20.7% to 100.0%" in out
    assert "halt: 1 of 1 accepted" in out
    assert err.startswith("warning: Skipped gone.wav")


def test_eval_in_noise_with_a_background_and_a_report(kitchen):
    conditions = "--background stop.wav --background quiet.wav --noise stream.wav --snr 9 --snr -3"
    command = ["eval", "kitchen.oido", "held-out", *conditions.split()]
    (figures,) = json_lines(*command)
    assert [(row["snr_db"], row["total"]) for row in figures["by_snr"]] == [(9, 6), (-3, 6)]
    (alarm,) = figures["false_alarms"]["alarms"]

    out, _ = run(*command, "--report", "new/page.html")
    assert f"stop.wav at {alarm['start']:.2f} s: stop" in out
    assert "-3 dB" in out
    assert "kitchen.oido on held-out" in Path("new/page.html").read_text(encoding="utf-8")


def test_export_lists_what_it_wrote(kitchen):
    out, _ = run("export", "kitchen.oido", "--format", "cmake", "-o", "out", "--name", "galley")
    written = {path for path in Path("out").rglob("*") if path.is_file()}
    assert set(map(Path, out.splitlines())) == written
    assert "galley_model.h" in {path.name for path in written}


def test_models():
    assert {"commands-tiny", "digits-en"} <= {line["name"] for line in json_lines("models")}
    assert "8000 Hz" in run("models")[0]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("info gone.oido", "gone.oido: cannot be read"),
        ("info stop.wav", "stop.wav: "),
        ("listen", "No model"),
        ("listen kitchen.oido -", "standard input: is empty"),
        ("recognize kitchen.oido stop.wav --port no-such-port", "no-such-port: "),
        ("sim kitchen.oido --board toaster", "toaster"),
        ("train gone -o held-out", "held-out: is a folder"),
        ("eval kitchen.oido gone", "gone: cannot be read"),
    ],
)
def test_bad_input_gets_a_message(kitchen, command, message):
    out, err = run(*command.split(), status=1)
    assert out == ""
    assert err.startswith("error: ")
    assert message in err


def test_the_report_is_written_though_nothing_reads_the_figures(kitchen):
    command = [sys.executable, "-m", "oido", "eval", "kitchen.oido", "held-out"]
    with subprocess.Popen([*command, "--report", "r.html"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "lights on" in (kitchen / "r.html").read_text(encoding="utf-8")
