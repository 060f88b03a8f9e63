"""Frames and parameters become result frames. Pure: no files, no SQL, no Streamlit."""

from riskhouse.messages import joined


class StudyRefusedError(Exception):
    """A study cannot give a sound number. Each problem names the key and the fix; the caller adds the file."""

    def __init__(self, *problems: str) -> None:
        super().__init__(joined(problems))
        self.problems = problems
