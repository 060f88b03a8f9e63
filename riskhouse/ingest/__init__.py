"""Files become tidy frames: one module per publisher's format, over one table reader."""


class FileRefusedError(Exception):
    """A file cannot be loaded. The message says why and what to do; the caller adds the file's name."""


class OtherLayoutError(FileRefusedError):
    """A file does not have the header that was looked for. Another format or mapping may know it."""
