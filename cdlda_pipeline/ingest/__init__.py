"""Files of syslog lines and alarms become messages and rejects."""

from .content import open_content
from .files import find_files
from .reading import read_file

__all__ = ["find_files", "open_content", "read_file"]
