"""The model file (docs/model-format.md). Nothing outside this package knows its layout."""

from oido.model.container import Sections
from oido.model.file import Kind, Model, ModelLike, as_model, ready_models
from oido.model.stages import Stages

__all__ = ["Kind", "Model", "ModelLike", "Sections", "Stages", "as_model", "ready_models"]
