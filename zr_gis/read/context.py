"""What every reader is given besides its file."""

from dataclasses import dataclass
from pathlib import Path

from ..notices import Notices, Progress, no_progress
from ..study import Study


@dataclass(frozen=True)
class Context:
    study: Study
    notices: Notices
    scratch: Path  # archives are unpacked here; whoever made it removes it
    progress: Progress = no_progress
