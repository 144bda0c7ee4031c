"""What every reader is given besides its file."""

from dataclasses import dataclass
from pathlib import Path

from ..messages.notices import Notices
from ..messages.progress import Progress, no_progress
from ..study.settings import Reading


@dataclass(frozen=True)
class Context:
    settings: Reading
    notices: Notices
    scratch: Path  # archives are unpacked here; whoever made it removes it
    progress: Progress = no_progress
