"""The hamdigi command: a module for each verb. Not an interface for other programs."""
