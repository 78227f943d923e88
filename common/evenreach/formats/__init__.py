"""Planners' files in, a request out."""

from evenreach.formats.options import ReadOptions
from evenreach.formats.reading import Reading, read_files, read_places
from evenreach.formats.source import Upload
from evenreach.formats.survey import survey_files

__all__ = ["ReadOptions", "Reading", "Upload", "read_files", "read_places", "survey_files"]
