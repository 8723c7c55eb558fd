"""The notices that the double-click build must carry, for the files that it really holds. hedgeplan.spec calls this."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path

_HERE = Path(__file__).parent
_NOTICE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Their packages hold no text of the licence that they name.
_UNDER_LGPL = {"pyside6", "pyside6_essentials", "pyside6_addons", "shiboken6"}


def notices_for(sources: Iterable[str]) -> str:
    """It refuses a library whose licence cannot be found, so that no build goes out without one."""
    held = {Path(source).resolve() for source in sources}
    sections = {"Hedgeplan": _read(_HERE / "credits.md"), "Python": _python_licence()}
    for each in sorted(distributions(), key=lambda each: each.name.casefold()):
        own = {Path(str(file.locate())).resolve() for file in each.files or ()}
        # PyInstaller's launcher is in every build.
        if (own & held or each.name == "pyinstaller") and each.name != "hedgeplan":
            sections[f"{each.name} {each.version}"] = _licence_of(each)
        held -= own
    sections |= _of_system_libraries([path for path in held if ".so" in path.suffixes])
    sections |= {path.stem: _read(path) for path in sorted((_HERE / "licences").iterdir())}
    return (
        "\n\n".join(f"{'=' * 100}\n{title}\n{'=' * 100}\n\n{text.strip()}" for title, text in sections.items()) + "\n"
    )


def _licence_of(library: Distribution) -> str:
    if library.name.lower().replace("-", "_") in _UNDER_LGPL:
        return "Used under the GNU LGPL 3. Its text, and that of the GPL 3 to which it refers, are at the end."
    files = [each for each in library.files or () if _NOTICE.search(str(each)) and each.suffix not in (".py", ".pyc")]
    if not files:
        raise SystemExit(f"{library.name} would be in the build, but has no licence file. Exclude it, or add its text.")
    return "\n\n".join(f"--- {each.name} ---\n\n{_read(Path(str(each.locate())))}" for each in files)


def _python_licence() -> str:
    folders = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    if found := [path for folder in folders if (path := folder / "LICENSE.txt").is_file()]:
        return _read(found[0])
    raise SystemExit("This Python has no LICENSE.txt to put in the build. Build with one from python.org.")


def _of_system_libraries(paths: list[Path]) -> dict[str, str]:
    """On Linux the build takes some from the system, whose package manager has their notices."""
    if not (paths := [path for path in paths if "cpython" not in path.name]):
        return {}
    if not shutil.which("dpkg"):
        return {
            "System libraries": "Their notices are in the builder's packages:\n"
            + "\n".join(each.name for each in paths)
        }
    # By name, since a package may list a file under either /lib or /usr/lib.
    # Qt brings its own ICU without a notice, and the system's has the same.
    patterns = [*(f"*/{each.name}" for each in paths), "*/libicuuc.so.*"]
    found = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True)
    packages = sorted({line.partition(":")[0] for line in found.stdout.splitlines()})
    notices = {name: Path("/usr/share/doc", name, "copyright") for name in packages}
    texts = {name: _read(path) for name, path in notices.items() if path.is_file()}
    common = {name.rstrip(".") for text in texts.values() for name in re.findall(r"common-licenses/([\w.-]+)", text)}
    shared = (Path("/usr/share/common-licenses", name) for name in sorted(common))
    return texts | {path.name: _read(path) for path in shared if path.is_file()}


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
