"""The schemas, templates and field paths in force: ours, or an overlay's in their place."""

from collections.abc import Collection, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2
from lxml import etree

from kdpw_sim import resources
from kdpw_sim.errors import quoted
from kdpw_sim.inputs import Source, load_yaml
from kdpw_sim.wire.fields import RecordReader, Unreadable
from kdpw_sim.wire.message_types import MESSAGE_TYPES, Basis
from kdpw_sim.wire.messages import Notice
from kdpw_sim.wire.parsing import (
    MAX_MESSAGES,
    NAMESPACE_PREFIX,
    Refusal,
    Schema,
    message_type_of,
    parse,
)
from kdpw_sim.wire.values import collapse, xml_text


class Envelope(NamedTuple):
    """A document that has passed the formal check."""

    type: str
    sender: str
    receiver: str
    line: int | None
    elements: list[etree._Element]
    messages: list[Any]
    """A record for each element, if the type has field paths."""


class _Templates(jinja2.Environment):
    # Templates see only records, so Jinja's slower fallback to items is of no use.
    getattr = staticmethod(getattr)  # type: ignore[assignment]


class Formats:
    def __init__(self, overlay: Path | None = None) -> None:
        self.overlay = overlay
        self.codes = Source("codes.yaml", {})
        folders = [resources.SCHEMAS]
        self._field_tables = [load_yaml(Path(__file__).with_name("fields.yaml"))]
        template_folders = [resources.TEMPLATES]
        if overlay:
            folders.append(overlay / "schemas")
            template_folders.insert(0, overlay / "templates")
            if (overlay / "fields.yaml").exists():
                self._field_tables.insert(0, load_yaml(overlay / "fields.yaml"))
            if (overlay / "codes.yaml").exists():
                self.codes = load_yaml(overlay / "codes.yaml")
        self.schema_paths = {p.stem: p for folder in folders for p in sorted(folder.glob("*.xsd"))}
        self._environment = _Templates(
            loader=jinja2.FileSystemLoader(template_folders, encoding="utf-8-sig"),
            finalize=xml_text,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.tests["time"] = lambda value: isinstance(value, datetime)
        self.schema = cache(self._schema)
        self.reader = cache(self._reader)
        self.template = cache(self._template)

    def _schema(self, message_type: str) -> Schema:
        return Schema(self.schema_paths[message_type])

    def _reader(self, message_type: str) -> RecordReader | None:
        for table in self._field_tables:
            if message_type in table.data:
                record = MESSAGE_TYPES[message_type].record
                return RecordReader(record, NAMESPACE_PREFIX + message_type, table, (message_type,))
        return None

    def _template(self, message_type: str) -> jinja2.Template:
        template = self._environment.get_template(f"{message_type}.xml.j2")
        template.globals = dict(
            template.globals
        )  # Jinja's ChainMap is copied slowly at each render
        return template

    def basis(self, message_type: str) -> Basis | Literal["overlay"]:
        if self.schema_paths[message_type].parent != resources.SCHEMAS:
            return "overlay"
        return MESSAGE_TYPES[message_type].basis

    def read(self, content: bytes, accepted: Collection[str] | None = None) -> Envelope:
        """Apply the formal check, and read the messages. Raises `Refusal`."""
        root = parse(content)
        message_type = message_type_of(root)
        if message_type not in (accepted or self.schema_paths):
            cause = "is not a message that members send" if accepted else "has no schema here"
            raise Refusal("type", f"{quoted(message_type)} {cause}", root.sourceline)
        try:
            return self._open(root, content, message_type)
        except Refusal as refusal:
            refusal.message_type = message_type
            raise

    def _open(self, root: etree._Element, content: bytes, message_type: str) -> Envelope:
        elements = list(root.iterchildren(f"{{*}}{message_type}"))
        if len(elements) > MAX_MESSAGES:
            text = f"The document holds {len(elements)} messages; the limit is {MAX_MESSAGES}"
            raise Refusal("unreadable", text, elements[MAX_MESSAGES].sourceline)
        self.schema(message_type).validate(root, content)
        reader = self.reader(message_type)
        try:
            messages = [reader.read(element) for element in elements] if reader else []
        except Unreadable as error:
            raise Refusal("schema", str(error), error.line) from None
        sender, receiver = collapse(root.get("Sndr", "")), collapse(root.get("Rcvr", ""))
        return Envelope(message_type, sender, receiver, root.sourceline, elements, messages)

    def write(
        self, message_type: str, sender: str, receiver: str, messages: Sequence[Notice]
    ) -> bytes:
        template = self.template(message_type)
        return template.render(sender=sender, receiver=receiver, messages=messages).encode()

    def respell(self, content: bytes, spellings: Collection[str]) -> bytes:
        # Walking an XSD is slow to import, and plain worlds never need it.
        from kdpw_sim.wire.speller import respell
        from kdpw_sim.wire.xsd import load_model

        root = etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True))
        return respell(root, load_model(self.schema_paths[message_type_of(root)]), spellings)


@cache
def bundled_formats() -> Formats:
    return Formats()
