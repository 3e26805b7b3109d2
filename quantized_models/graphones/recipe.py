"""Aligns the letters and phones of the CMU Pronouncing Dictionary's words."""

from pathlib import Path

import numpy as np

from oido.text.english.alignment import graphone_text
from oido.text.english.dictionary import cmu_dictionary

graphones, text = graphone_text(cmu_dictionary().usual_ways())
np.savez_compressed(Path(__file__).with_name("graphones.npz"), graphones=graphones, text=text)
