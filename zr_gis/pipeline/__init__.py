"""The one road from a study to its outputs, which the command, the API and the plugin all take."""
