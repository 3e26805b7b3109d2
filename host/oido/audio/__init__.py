"""Audio in, from files, pipes and microphones, as the mono 16-bit samples that the core takes."""

from oido.audio.conversion import Samples, resample
from oido.audio.files import AUDIO_SUFFIXES, read_audio, stream_file
from oido.audio.microphone import stream_microphone
from oido.audio.pipes import Raw, stream_pipe

__all__ = [
    "AUDIO_SUFFIXES",
    "Raw",
    "Samples",
    "read_audio",
    "resample",
    "stream_file",
    "stream_microphone",
    "stream_pipe",
]
