"""Icons, the style sheet and the map outline, installed as `ui.resources`."""
