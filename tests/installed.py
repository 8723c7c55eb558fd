"""The main job in an installed Hedgeplan, through its window. `.ci/run` runs this file outside the checkout."""

import os
import tempfile
import time
from pathlib import Path


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication, QMessageBox

    import planner
    from planner.files.report import write_report
    from planner.presentation.brief import brief_of
    from ui import theme
    from ui.brief import pdf_of
    from ui.window import MainWindow
    from ui.workspace.samples import shipped_samples

    assert Path(planner.__file__).parent != Path(__file__).parent.parent / "planner", "This is the checkout."
    application = QApplication()
    theme.follow_system(application)
    # A long solve is worth saving, so the window asks before it opens the next sample.
    QMessageBox.exec = lambda _: QMessageBox.StandardButton.Discard

    def wait(is_busy):
        deadline = time.monotonic() + 120
        application.processEvents()
        while is_busy():
            assert time.monotonic() < deadline
            application.processEvents()
            time.sleep(0.01)

    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat), Path(folder))
        window.show()
        window.commands.help.trigger()
        try:
            for sample in shipped_samples():
                window.open_file(sample.path)
                wait(lambda: window.document.reader.is_busy)
                window.commands.solve.trigger()
                wait(lambda: window.workspace.solving.is_running)
                assert len(window.workspace.solving.results.outcomes) == 3, window.workspace.solving.failure
                assert pdf_of(brief_of(window.workspace.solving.results, {})).startswith(b"%PDF")
            write_report(window.workspace.solving.results, Path(folder, "report.xlsx"))
        finally:
            window.close_without_asking()
    print(f"The installed application solved {len(shipped_samples())} samples.")


if __name__ == "__main__":
    main()
