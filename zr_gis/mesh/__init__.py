"""The cells that carry radar values: a polar mesh about a site, or a grid."""

from typing import Any

from .base import Mesh
from .grid import GridMesh
from .plane import Plane
from .polar import MIYAMA, PolarMesh, Site

__all__ = ["MIYAMA", "GridMesh", "Mesh", "Plane", "PolarMesh", "Site", "mesh_from_json"]


def mesh_from_json(stored: dict[str, Any]) -> Mesh:
    """The inverse of `Mesh.to_json`."""
    return PolarMesh.from_json(stored) if stored["kind"] == "polar" else GridMesh.from_json(stored)
