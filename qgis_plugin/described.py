"""In the ZIP, this is written out, so that the plugin needs no engine to build its form."""

from zr_gis.plugin.description import description

DESCRIPTION = description()
