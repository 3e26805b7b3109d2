"""A model and the core as C sources, for a firmware project of your own."""

from oido.export.formats import FORMATS, export

__all__ = ["FORMATS", "export"]
