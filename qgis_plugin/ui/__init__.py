"""The dock and the dialogs."""
