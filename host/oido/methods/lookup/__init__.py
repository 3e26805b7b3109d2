"""Spelled names and long lists of words on the PC, after San-Segundo and Macías-Guarasa."""

from oido.methods.lookup.edits import EditCosts
from oido.methods.lookup.search import ARCHITECTURES, Lookup, Preselection

__all__ = ["ARCHITECTURES", "EditCosts", "Lookup", "Preselection"]
