"""The formal check: well-formed XML, then the schema."""

import re
from itertools import islice
from pathlib import Path
from typing import Literal

from lxml import etree

from kdpw_sim.errors import InputError, quoted
from kdpw_sim.wire.values import XML_SPACE

MAX_DOCUMENT_BYTES = 16 * 2**20
MAX_MESSAGES = 10_000
NAMESPACE_PREFIX = "urn:kdpw:xsd:"
# Above this size a document is validated as a stream first; see `Schema.validate`.
_LARGE = 64 * 2**10
_CHUNK = 4096
_PADDED_DATE = re.compile(r"[ \t\r\n]*-?\d{4,}-\d\d-\d\d[\dT:.+Z-]*[ \t\r\n]*")


class Refusal(Exception):
    """A document that fails the formal check."""

    def __init__(
        self,
        kind: Literal["unreadable", "type", "schema", "address"],
        text: str,
        line: int | None = None,
        position: int | None = None,
        message_type: str | None = None,
    ) -> None:
        super().__init__(text)
        self.kind, self.text, self.line, self.position = kind, text, line, position
        self.message_type = message_type


def _parser(schema: etree.XMLSchema | None = None) -> etree.XMLParser:
    # Dropping comments and instructions joins the text around them. Leave collect_ids alone:
    # turning it off makes libxml2 read an external DTD.
    return etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        schema=schema,
    )


_PARSER = _parser()


def read_document(path: Path) -> bytes:
    """A file's bytes, or just enough of them to show that it is too large."""
    with path.open("rb") as file:
        return file.read(MAX_DOCUMENT_BYTES + 1)


def parse(content: bytes) -> etree._Element:
    if len(content) > MAX_DOCUMENT_BYTES:
        raise Refusal("unreadable", "The document is larger than 16 MiB")
    try:
        root = etree.fromstring(content, _PARSER)
    except etree.XMLSyntaxError as error:
        text = re.sub(r",? (use XML_PARSE_HUGE option\s*)?,? ?line \d+, column \d+$", "", error.msg)
        if re.match(rb"(\xef\xbb\xbf)?<\?xml[^>]*utf-16", content, re.IGNORECASE):
            text = (
                "The declaration says UTF-16, but the bytes are not"  # as .NET's StringWriter does
            )
        raise Refusal("unreadable", text, *error.position) from None
    if root.getroottree().docinfo.internalDTD is not None:
        line = content.count(b"\n", 0, max(content.find(b"<!DOCTYPE"), 0)) + 1
        raise Refusal("unreadable", "A DOCTYPE is not allowed", line)
    return root


def message_type_of(root: etree._Element) -> str:
    namespace = str(root.tag).rpartition("}")[0][1:]
    if not namespace.startswith(NAMESPACE_PREFIX):
        found = f"the namespace {quoted(namespace)}" if namespace else "no namespace"
        text = f"Expected the namespace {NAMESPACE_PREFIX}<message id>, found {found}"
        raise Refusal("type", text, root.sourceline)
    return namespace.removeprefix(NAMESPACE_PREFIX)


class Schema:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            tree = etree.fromstring(path.read_bytes(), _PARSER, base_url=str(path))
            for link in tree.iterfind("*[@schemaLocation]"):
                if "//" in link.attrib["schemaLocation"]:
                    raise InputError(f"{path}:{link.sourceline}: only local files can be included")
            self._schema = etree.XMLSchema(tree)
        except (etree.XMLSyntaxError, etree.XMLSchemaParseError) as error:
            raise InputError(f"{path}: not a usable XSD: {error}") from None
        self.namespace = tree.get("targetNamespace")

    def validate(self, root: etree._Element, content: bytes) -> None:
        """Raise the first error. Validating a tree costs the tree's width for each error, so a
        large one is first cut off just after its first.
        """
        large = len(content) > _LARGE
        if self._stream_is_valid(content) if large else self._schema.validate(root):
            return
        self._unpad_dates(root)
        if large:
            self._cut_after_first_error(root)
        if not self._schema.validate(root):
            error = self._schema.error_log[0]
            text = re.sub(r"\{urn:kdpw:xsd:[^}]*\}|\[facet '\w+'\] ", "", error.message)
            stray = re.match(r"Element '([^{']+)': This element is not expected", error.message)
            if stray and f"}}{stray[1]}" in error.message:
                text = f"Element '{stray[1]}' is in no namespace, and belongs in {self.namespace}"
            raise Refusal("schema", text, error.line or None)

    def _stream_is_valid(self, content: bytes) -> bool:
        try:
            etree.fromstring(content, _parser(self._schema))
        except etree.XMLSyntaxError:
            return False
        return True

    def _unpad_dates(self, root: etree._Element) -> None:
        """XSD allows spaces around a date, and libxml2 does not."""
        texts = (element.text or "" for element in root.iter())
        if not any(text != text.strip() and _PADDED_DATE.fullmatch(text) for text in texts):
            return
        from kdpw_sim.wire.xsd import load_model  # slow to import, and seldom needed

        for element, declared in load_model(self.path).walk(root):
            if element.text and declared.value and declared.value.primitive.startswith("date"):
                element.text = element.text.strip(XML_SPACE)

    def _cut_after_first_error(self, root: etree._Element) -> None:
        stream = etree.XMLPullParser(["start"], schema=self._schema, resolve_entities=False)
        content, elements = etree.tostring(root), 0
        for start in range(0, len(content), _CHUNK):
            stream.feed(content[start : start + _CHUNK])
            elements += sum(1 for _ in stream.read_events())
            if stream.feed_error_log:
                break
        last = next(islice(root.iter(), elements, None), None)
        while last is not None and (parent := last.getparent()) is not None:
            del parent[parent.index(last) + 1 :]
            last = parent
