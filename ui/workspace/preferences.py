"""What the window remembers between runs. Stored keys keep their meaning in every release."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

_MOST_RECENT = 8


class Preferences:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    @property
    def recent_files(self) -> list[Path]:
        stored = self._settings.value("recent_files", [])
        # A list of one comes back from an INI file as a plain string.
        names = [stored] if isinstance(stored, str) else stored if isinstance(stored, list) else []
        return [Path(name) for name in names if isinstance(name, str) and name]

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return next((path.parent for path in self.recent_files), Path.home())

    def remember_file(self, path: Path) -> None:
        paths = dict.fromkeys([path.resolve(), *self.recent_files])
        self._settings.setValue("recent_files", [str(each) for each in paths][:_MOST_RECENT])

    @property
    def scheduler(self) -> str:
        stored = self._settings.value("scheduler", "")
        return stored if isinstance(stored, str) else ""

    def remember_scheduler(self, address: str) -> None:
        self._settings.setValue("scheduler", address)

    @property
    def geometry(self) -> QByteArray:
        return self._bytes("geometry")

    def remember_geometry(self, geometry: QByteArray) -> None:
        self._settings.setValue("geometry", geometry)

    def panes(self, name: str) -> QByteArray:
        return self._bytes(f"panes/{name}")

    def remember_panes(self, name: str, state: QByteArray) -> None:
        self._settings.setValue(f"panes/{name}", state)

    def _bytes(self, key: str) -> QByteArray:
        stored = self._settings.value(key)
        return stored if isinstance(stored, QByteArray) else QByteArray()
