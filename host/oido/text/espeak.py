"""eSpeak NG, which speaks and transcribes. It is under the GPL, and runs on the PC only."""

import _ctypes
import contextlib
import ctypes
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass

import espeakng_loader
import numpy as np
from numpy.typing import NDArray

from oido.errors import AudioError

# From speak_lib.h.
_OUTPUT_SYNCHRONOUS = 2
_INITIALIZE_DONT_EXIT = 0x8000
_PARAMETER_RATE, _PARAMETER_VOLUME, _PARAMETER_PITCH = 1, 2, 3
_POSITION_CHARACTER = 1
_CHARS_UTF8 = 1
_SPACED_IPA = 2 | ord(" ") << 8
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)

_VOLUME_PERCENT = 50  # the louder variants clip at 100
_engine_lock = threading.Lock()  # eSpeak NG keeps all its state in globals


@dataclass(frozen=True)
class Voice:
    language: str = "en"  # eSpeak NG's name for a language or an accent
    variant: str = "m1"
    pitch: int = 50  # 0 to 100
    words_per_minute: int = 160

    @property
    def name(self) -> str:
        return f"{self.language}+{self.variant}"


@contextlib.contextmanager
def running_engine() -> Iterator["_Engine"]:
    with _engine_lock, contextlib.closing(_Engine()) as engine:
        yield engine


class _VoiceRecord(ctypes.Structure):
    """`espeak_VOICE`."""

    _fields_ = (
        *((name, ctypes.c_char_p) for name in ("name", "languages", "identifier")),
        *((name, ctypes.c_ubyte) for name in ("gender", "age", "variant", "xx1")),
        ("score", ctypes.c_int),
        ("spare", ctypes.c_void_p),
    )


class _Engine:
    def __init__(self) -> None:
        self._library = ctypes.CDLL(espeakng_loader.get_library_path())
        data = espeakng_loader.get_data_path()
        self.rate: int = self._library.espeak_Initialize(
            _OUTPUT_SYNCHRONOUS, 0, data.encode(), _INITIALIZE_DONT_EXIT
        )
        if self.rate <= 0:
            raise AudioError(f"{data}: eSpeak NG cannot load its data. Reinstall espeakng-loader.")
        self._library.espeak_GetCurrentVoice.restype = ctypes.POINTER(_VoiceRecord)
        self._spoken = bytearray()
        self._callback = _Callback(self._collect)  # kept here, as C holds no reference to it
        self._library.espeak_SetSynthCallback(self._callback)

    def speak(self, text: str, voice: Voice) -> NDArray[np.int16]:
        library = self._library
        self._select(voice)
        library.espeak_SetParameter(_PARAMETER_RATE, voice.words_per_minute, 0)
        library.espeak_SetParameter(_PARAMETER_VOLUME, _VOLUME_PERCENT, 0)
        library.espeak_SetParameter(_PARAMETER_PITCH, voice.pitch, 0)
        library.espeak_ng_SetRandSeed(ctypes.c_long(1))
        self._spoken = bytearray()
        encoded = text.encode()
        size = ctypes.c_size_t(len(encoded) + 1)
        if library.espeak_Synth(encoded, size, 0, _POSITION_CHARACTER, 0, _CHARS_UTF8, None, None):
            raise AudioError(f"{text!r}: eSpeak NG cannot speak it. Write it in plain words.")
        return np.frombuffer(self._spoken, np.int16)

    def transcribe(self, text: str, voice: Voice) -> list[str]:
        """Its sounds in the IPA. A stress mark stands before its vowel."""
        self._select(voice)
        self._library.espeak_TextToPhonemes.restype = ctypes.c_char_p
        encoded, sounds = text.encode(), []
        rest = ctypes.c_char_p(encoded)
        while rest.value:  # a clause at a time
            clause = self._library.espeak_TextToPhonemes(
                ctypes.byref(rest), _CHARS_UTF8, _SPACED_IPA
            )
            sounds += clause.decode().split()
        return [it for it in sounds if not it.startswith("(")]  # which names another language

    def close(self) -> None:
        """Only unloading resets the oscillators, which would carry over into the next text."""
        self._library.espeak_Terminate()
        if sys.platform == "win32":
            _ctypes.FreeLibrary(self._library._handle)
        else:
            _ctypes.dlclose(self._library._handle)

    def _select(self, voice: Voice) -> None:
        # A variant can be added only to the name of a voice's file, so that is looked up first.
        library = self._library
        wanted = _VoiceRecord(languages=voice.language.lower().encode())
        if library.espeak_SetVoiceByProperties(ctypes.byref(wanted)):
            raise AudioError(
                f"{voice.language}: eSpeak NG has no such language. Give a code such as en or es."
            )
        file = library.espeak_GetCurrentVoice().contents.identifier.partition(b"+")[0]
        if library.espeak_SetVoiceByName(b"%s+%s" % (file, voice.variant.encode())):
            raise AudioError(f"{voice.name}: eSpeak NG has no such voice. Take one from voices().")

    def _collect(self, samples: int | None, count: int, _events: int | None) -> int:
        if samples:
            self._spoken += ctypes.string_at(samples, 2 * count)
        return 0  # go on
