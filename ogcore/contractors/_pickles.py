"""Pickles of contractors: the system, and each contractor's name and arguments from the innermost out."""

from typing import Any

from ogcore import _stored
from ogcore.contractors._acid import ACID
from ogcore.contractors._box_consistency import BoxConsistency
from ogcore.contractors._contractor import Contractor
from ogcore.contractors._hc4 import HC4
from ogcore.contractors._mohc import Mohc
from ogcore.contractors._newton import Newton
from ogcore.contractors._three_bcid import ThreeBCID
from ogcore.model._pickles import decode_system, encode_system

# Stored pickles use these names.
CLASSES: dict[str, Any] = {
    "HC4": HC4,
    "BoxConsistency": BoxConsistency,
    "Mohc": Mohc,
    "Newton": Newton,
    "ThreeBCID": ThreeBCID,
    "ACID": ACID,
}


def encode_contractor(contractor: Contractor) -> dict[str, Any]:
    layers = []
    layer: Contractor | None = contractor
    while layer is not None:
        name, options = type(layer).__name__, layer._options()
        if CLASSES.get(name) is not type(layer):
            raise TypeError(f"cannot pickle a {name}: only ogcore's own contractors have a stored form")
        layer = options.pop("inner", None)
        layers.append([name, {key: _exact(value) for key, value in options.items()}])
    return {"system": encode_system(contractor.system), "layers": layers[::-1]}


def decode_contractor(data: Any) -> Contractor:
    made: Any = decode_system(data["system"])
    for name, options in data["layers"]:
        made = CLASSES[name](made, **{key: _restored(value) for key, value in options.items()})
    if not isinstance(made, Contractor):
        raise ValueError("it names no contractor")
    return made


def _exact(value: Any) -> Any:
    return {"float": value.hex()} if isinstance(value, float) else value


def _restored(value: Any) -> Any:
    return float.fromhex(value["float"]) if isinstance(value, dict) else value


_stored.register("contractor", encode_contractor, decode_contractor)
