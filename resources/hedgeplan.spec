# The double-click build. From the project's folder, on the system that it is for:
#     pip install . pyinstaller && pyinstaller resources/hedgeplan.spec
import runpy
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

launcher = Path(workpath, "launcher.py")
launcher.write_text("import sys\nfrom ui.launch import main\nsys.exit(main())\n")
# Pyomo and parts of Hedgeplan load their modules by name.
hidden = [name for package in ("planner", "ui", "pyomo.core", "pyomo.repn", "pyomo.common") for name in collect_submodules(package)]
analysis = Analysis(
    [str(launcher)],
    hiddenimports=[name for name in hidden if ".tests" not in name],
    datas=[*collect_data_files("planner.samples"), *collect_data_files("ui.resources"), *collect_data_files("planner.families"), *collect_data_files("pycountry"), *copy_metadata("pycountry"), *copy_metadata("highspy")],
    # Readline is under the GPL, and only a prompt would use it.
    excludes=["tkinter", "matplotlib", "IPython", "pytest", "distributed", "dask", "readline"],
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console)
    for name, console in (("Hedgeplan", False), ("hedgeplan-cli", True))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="Hedgeplan")
notices_for = runpy.run_path(str(Path(SPECPATH, "notices.py")))["notices_for"]
sources = [source for _, source, _ in (*analysis.pure, *analysis.binaries, *analysis.datas) if source]
Path(DISTPATH, "Hedgeplan", "NOTICES.txt").write_text(notices_for(sources), encoding="utf-8")
if sys.platform == "darwin":
    BUNDLE(folder, [("NOTICES.txt", str(Path(DISTPATH, "Hedgeplan", "NOTICES.txt")), "DATA")], name="Hedgeplan.app")
