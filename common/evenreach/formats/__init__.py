"""Planners' files in, a request out."""

from evenreach.formats.options import ReadOptions
from evenreach.formats.reading import Reading, read_files
from evenreach.formats.source import Upload

__all__ = ["ReadOptions", "Reading", "Upload", "read_files"]
