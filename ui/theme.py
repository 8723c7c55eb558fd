"""Colours, icons and the style sheet, in light and dark."""

from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files
from string import Template

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    hover: str
    selection: str
    border: str
    strong_border: str
    text: str
    muted: str
    disabled: str
    accent: str
    accent_hover: str
    on_accent: str
    good_fill: str
    warning: str
    warning_fill: str
    error: str
    error_fill: str
    sea: str
    land: str


LIGHT = Colours(
    window="#F3F5F8",
    surface="#FFFFFF",
    hover="#EBEFF4",
    selection="#E1EBF8",
    border="#E1E6EC",
    strong_border="#BFC8D2",
    text="#1B2530",
    muted="#5A6776",
    disabled="#A2ACB8",
    accent="#27528A",
    accent_hover="#1C3E6B",
    on_accent="#FFFFFF",
    good_fill="#E0F3E8",
    warning="#8F5A00",
    warning_fill="#FCF1D4",
    error="#B42318",
    error_fill="#FCE6E3",
    sea="#E7EFF6",
    land="#FCFCFA",
)
DARK = Colours(
    window="#15191F",
    surface="#1E242C",
    hover="#2A323C",
    selection="#263A55",
    border="#2F3742",
    strong_border="#4B5664",
    text="#E6EAF0",
    muted="#9EAAB8",
    disabled="#5E6976",
    accent="#8AB6F2",
    accent_hover="#A9CAF7",
    on_accent="#10203A",
    good_fill="#1D3B2E",
    warning="#F0C36A",
    warning_fill="#3C3218",
    error="#FF9A8F",
    error_fill="#452220",
    sea="#171D26",
    land="#29313B",
)


def colours() -> Colours:
    return DARK if QApplication.palette().color(QPalette.ColorRole.Window) == QColor(DARK.window) else LIGHT


def follow_system(application: QApplication) -> None:
    def follow() -> None:
        is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
        apply(application, DARK if is_dark else LIGHT)

    application.setStyle("Fusion")
    application.setWindowIcon(icon("hedgeplan"))
    application.styleHints().colorSchemeChanged.connect(follow)
    follow()


def apply(application: QApplication, scheme: Colours) -> None:
    role = QPalette.ColorRole
    palette = QPalette(QColor(scheme.surface), QColor(scheme.window))
    for roles, colour in (
        ((role.Base, role.AlternateBase, role.ToolTipBase), scheme.surface),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), scheme.text),
        ((role.Highlight, role.Link, role.Accent), scheme.accent),
        ((role.HighlightedText,), scheme.on_accent),
        ((role.PlaceholderText,), scheme.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(scheme.disabled))
    application.setPalette(palette)
    size = application.font().pointSizeF()
    sizes = {"title_size": size * 2, "headline_size": size * 1.4, "answer_size": size * 1.2, "small_size": size * 0.9}
    application.setStyleSheet(Template(resource("style.qss")).substitute(asdict(scheme), **sizes))


def resource(name: str) -> str:
    return files("ui.resources").joinpath(name).read_text(encoding="utf-8")


def icon(name: str, colour: str = "") -> QIcon:
    picture = QIcon(_pixmap(name, colour or colours().text))
    picture.addPixmap(_pixmap(name, colours().disabled), QIcon.Mode.Disabled)
    return picture


def ink_on(fill: QColor) -> QColor:
    """Black or white, whichever has more contrast by the luminance that WCAG defines."""
    red, green, blue = (((part + 0.055) / 1.055) ** 2.4 for part in (fill.redF(), fill.greenF(), fill.blueF()))
    return QColor("white" if 0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.18 else "black")


def faded(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def _pixmap(name: str, colour: str) -> QPixmap:
    # Large enough to stay sharp on a dense screen.
    pixmap = QPixmap(128, 128)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(_drawing(name).replace("currentColor", colour).encode())).render(painter)
    return pixmap


@cache
def _drawing(name: str) -> str:
    return resource(f"{name}.svg")
