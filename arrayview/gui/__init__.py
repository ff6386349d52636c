"""The window: thin Qt views over the Qt-free `model`."""
