"""Every model, by its name."""

from collections.abc import Mapping
from types import MappingProxyType

from models import auto, drift, flat, growth, sh, sir, tracing
from models.core.model import Model
from models.core.notes import Refusal

# In the order that menus show them.
_ALL = (
    auto.MODEL,
    drift.MODEL,
    sh.MODEL,
    growth.MODEL,
    sir.SIR,
    sir.SIRD,
    tracing.MODEL,
    flat.MODEL,
)

MODELS: Mapping[str, Model] = MappingProxyType({model.name: model for model in _ALL})
DEFAULT_MODEL = auto.MODEL.name


def get_model(name: str) -> Model:
    if name not in MODELS:
        raise Refusal("input.model_unknown", model=name, known=list(MODELS))
    return MODELS[name]
