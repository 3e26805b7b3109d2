import pytest

from oido.corpora import find_audio, read_corpus
from oido.errors import CorpusError


def listed(corpus, *split):
    return [(r.path.name, r.text, r.speaker) for r in read_corpus(corpus, *split)]


def test_a_folder_for_each_word(make):
    corpus = make(
        *("yes/ab12_nohash_0.wav", "yes/ana/1.FLAC", "yes/yes_luis_3.mp3", "yes/take_one_1.ogg"),
        *("_unknown_/cat_cd34_nohash_1.wav", "n\u0303andu\u0301 azul/a.opus", "_empty_/notes.txt"),
        *(".DS_Store", "yes/._a.wav", "yes/Thumbs.db", "__MACOSX/yes/a.wav", ".git/x", "README.md"),
    )
    assert listed(corpus) == [
        ("cat_cd34_nohash_1.wav", "_unknown_", "cd34"),
        ("ab12_nohash_0.wav", "yes", "ab12"),
        ("take_one_1.ogg", "yes", None),
        ("yes_luis_3.mp3", "yes", "luis"),
        ("1.FLAC", "yes", "ana"),
        ("a.opus", "\xf1and\xfa azul", None),
    ]
    assert [r.is_command for r in read_corpus(corpus)[:2]] == [False, True]


def test_a_word_with_no_audio_is_named(make):
    with pytest.raises(CorpusError, match='the word "no" has no recordings'):
        read_corpus(make("yes/a.wav", "no/notes.txt"))


def test_a_link_in_a_circle_is_followed_once(make):
    corpus = make("yes/a.wav")
    (corpus / "yes/again").symlink_to(corpus / "yes")
    assert listed(corpus) == [("a.wav", "yes", None)]


def test_fsdd_names(make, caplog):
    corpus = make("7_theo_12.wav", "lights_on_ana_0.wav", "go_ab12_nohash_0.wav", "stray.wav")
    assert [row[1:] for row in listed(corpus)] == [
        ("7", "theo"),
        ("go", "ab12"),
        ("lights_on", "ana"),
    ]
    assert "stray.wav" in caplog.text


def test_train_and_test_folders_are_not_words(make):
    corpus = make("train/yes/a.wav", "test/yes/b.wav")
    assert listed(corpus) == [("a.wav", "yes", None)]
    assert listed(corpus, "test") == [("b.wav", "yes", None)]


def test_librispeech(make):
    transcript = {"19/198/19-198.trans.txt": "19-198-0000 CHAPTER ONE\n"}
    corpus = make("19/198/19-198-0000.flac", texts=transcript)
    assert listed(corpus) == [("19-198-0000.flac", "CHAPTER ONE", "19")]


SPHINX = {
    "etc/x_train.fileids": "set/ana/a1\n",
    "etc/x_train.transcription": "<s> GO ++NOISE++ A(2) <sil> </s> (a1)\n",
    "etc/x_test.fileids": "set/luis/b1\n",
    "etc/x_test.transcription": "STOP (b1)\n",
}


def test_sphinx(make):
    corpus = make("wav/set/ana/a1.sph", "wav/set/luis/b1.flac", texts=SPHINX)
    assert listed(corpus) == [("a1.sph", "GO A", "ana")]
    test_set = [("b1.flac", "STOP", "luis")]
    assert listed(corpus, "test") == listed(corpus / "etc/x_test.transcription") == test_set


@pytest.mark.parametrize(("lines", "cause"), [("GO (a2)", "same order"), ("A\nB", "has 2 lines")])
def test_sphinx_lists_that_disagree(make, lines, cause):
    with pytest.raises(CorpusError, match=cause):
        read_corpus(make(texts={**SPHINX, "etc/x_train.transcription": lines}))


def test_kaldi(make):
    folder = {
        "data/all/wav.scp": "r1 audio/long one.wav\nr2 flac -c -d -s audio/b.flac |\n",
        "data/all/text": "u1 lights on\nu2 stop\n",
        "data/all/utt2spk": "u1 ana\nu2 luis\n",
        "data/all/segments": "u1 r1 0.5 1.25\nu2 r2 2 -1\n",
    }
    root = make("audio/long one.wav", "audio/b.flac", texts=folder)
    assert [
        (r.path, r.text, r.speaker, r.start, r.end) for r in read_corpus(root / "data/all")
    ] == [
        (root / "audio/long one.wav", "lights on", "ana", 0.5, 1.25),
        (root / "audio/b.flac", "stop", "luis", 2, None),
    ]


def test_kaldi_commands_are_never_run(make, tmp_path):
    corpus = make(texts={"wav.scp": f"u1 touch {tmp_path}/ran |\n", "text": "u1 go\n"})
    with pytest.raises(CorpusError, match="never run"):
        read_corpus(corpus)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["metadata.csv", "train.csv", "my list.csv"])
def test_a_folder_with_a_manifest(make, name):
    corpus = make("audio/a.wav", texts={name: "file,label\naudio/a.wav,go\n"})
    assert listed(corpus) == [("a.wav", "go", None)]


def test_what_is_not_a_corpus(make):
    folder = make("a.wav")
    for path, cause in [("", "no labelled"), ("a.wav", "not a corpus"), ("gone", "No such file")]:
        with pytest.raises(CorpusError, match=cause):
            read_corpus(folder / path)


@pytest.mark.parametrize(
    ("name", "recordings", "speakers"),
    [("fsdd", 2700, 6), ("commands", 7192, 1583), ("an4", 948, 74), ("librispeech/test", 369, 5)],
)
def test_published_corpora(corpora, name, recordings, speakers):
    corpus = read_corpus(corpora / name)
    assert (len(corpus), len({r.speaker for r in corpus})) == (recordings, speakers)
    assert all(r.path.is_file() for r in corpus)


def test_any_tree_of_audio_is_found_without_labels(make):
    tree = make("hum_ana_1.wav", "rain/a/1.ogg", "empty/notes.txt", "sources.csv")
    found = [(r.path.name, r.text, r.speaker) for r in find_audio(tree)]
    assert found == [("hum_ana_1.wav", "_", None), ("1.ogg", "_", None)]
    assert find_audio(tree / "hum_ana_1.wav") == find_audio(tree)[:1]
    with pytest.raises(CorpusError, match="holds no audio"):
        find_audio(tree / "empty")
    with pytest.raises(CorpusError, match="cannot be read"):
        find_audio(tree / "gone.wav")


def test_found_audio_keeps_its_transcripts_and_its_split(make):
    texts = {"train/7-1.trans.txt": "7-1-0 HELLO", "test/8-1.trans.txt": "8-1-0 BYE\n8-1-1"}
    corpus = make("train/7-1-0.flac", "test/8-1-0.flac", "test/8-1-1.flac", texts=texts)
    assert [(r.text, r.speaker) for r in find_audio(corpus)] == [("HELLO", "7")]
    assert [(r.text, r.speaker) for r in find_audio(corpus, "test")] == [("BYE", "8"), ("_", "8")]
