"""Where the data folders are: inside an installed package, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent.parent

SCHEMAS = _DATA / "schemas"
TEMPLATES = _DATA / "templates"
SCENARIOS = _DATA / "scenarios"
EXAMPLES = _DATA / "examples"
