"""In the ZIP, this is a copy of the engine's file."""

from zr_gis.views import *  # noqa: F403
