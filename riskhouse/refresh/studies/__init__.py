"""The studies' part of a refresh: parse them, find those whose inputs changed, compute those and store the results."""

from typing import NamedTuple


class InputRow(NamedTuple):
    """A row of `study_inputs`: one thing that a study's results rest on."""

    input_type: str
    name: str
    version: str


class StudyWaitingError(Exception):
    """The study is sound, but its data has not arrived."""
