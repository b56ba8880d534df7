"""Where the data lives, from the environment."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self


@dataclass(frozen=True)
class Settings:
    home: Path
    database_url: str | None = field(default=None, repr=False)  # may hold a password
    demo: bool = False

    @classmethod
    def load(
        cls,
        *,
        home: str | os.PathLike[str] | None = None,
        database_url: str | None = None,
        demo: bool = False,
    ) -> Self:
        """Arguments win over WINDSVC_HOME and WINDSVC_DATABASE_URL. The demo is always embedded."""
        folder = home or os.environ.get("WINDSVC_HOME")
        if not folder:
            from platformdirs import user_data_dir

            folder = user_data_dir("windsvc", appauthor=False)
        url = database_url or os.environ.get("WINDSVC_DATABASE_URL") or None
        return cls(Path(folder).expanduser().absolute(), None if demo else url, demo)

    @property
    def files(self) -> Path:
        """Holds inbox/, archive/ and refused/. The demo has its own, so it never takes real files."""
        return self.home / "demo" if self.demo else self.home

    @property
    def config_file(self) -> Path:
        return self.home / "windsvc.toml"
