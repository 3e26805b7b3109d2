"""Teaches `oido doctor` how speech sounds at the wrong sample rate. Needs PyTorch."""

import os
from pathlib import Path

import numpy as np
import torch
from scipy import signal

from oido.corpora import load_recordings, read_corpus
from oido.microphones.doctor.pace import WEIGHTS, spectra_of

RATE = 16000
SPEEDS = ((1 / 6, 1 / 3, 1 / 2, 1 / 2), (0.9, 1, 1, 1.1), (2, 2, 2.76, 3))

rng, corpora = np.random.default_rng(0), Path(os.environ["OIDO_CORPORA"])
sources = {"commands/train": 2, "an4": 3, "librispeech/train": 3}
recordings = [r for name, every in sources.items() for r in read_corpus(corpora / name)[::every]]
rows, paces = [], []
for _, samples in load_recordings(recordings, RATE):
    sound = signal.lfilter([1, rng.uniform(-0.9, 0.9)], [1], samples[: 4 * RATE])
    cut = signal.butter(2, rng.uniform(20, 300), "high", fs=RATE)
    sound = signal.lfilter(*cut, sound - sound.mean())
    for pace, speeds in enumerate(SPEEDS):
        spectra = spectra_of(sound, round(RATE * rng.choice(speeds)))
        rows.append(rng.permutation(spectra)[:12])
        paces += [pace] * len(rows[-1])
inputs, targets = torch.from_numpy(np.concatenate(rows)), torch.tensor(paces)

torch.manual_seed(0)
layers = [torch.nn.Linear(*shape) for shape in ((inputs.shape[1], 96), (96, 48), (48, 3))]
net = torch.nn.Sequential(layers[0], torch.nn.ReLU(), layers[1], torch.nn.ReLU(), layers[2])
optimizer, steps = torch.optim.AdamW(net.parameters(), weight_decay=0.05), 15_000
schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.005, steps)
for _ in range(steps):
    batch = torch.randint(len(inputs), (256,))
    optimizer.zero_grad()
    torch.nn.functional.cross_entropy(net(inputs[batch]), targets[batch]).backward()
    optimizer.step()
    schedule.step()
stacked = (torch.cat([layer.weight.T, layer.bias[None]]).detach().half() for layer in layers)
np.savez(WEIGHTS, *(layer.numpy() for layer in stacked))
