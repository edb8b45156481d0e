"""An XSD as plain records, for whatever must know a value's type or a document's shape."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import xmlschema
from lxml import etree
from xmlschema.validators import XsdAnyElement, XsdGroup

from kdpw_sim.errors import InputError

_XS = "{http://www.w3.org/2001/XMLSchema}"


@dataclass(eq=False)
class Value:
    """A simple type, with the facets of all the types that it restricts."""

    primitive: str
    builtins: list[str]
    """The built-in types it derives from, nearest first."""
    whitespace: str
    enumeration: list[str] = field(default_factory=list)
    patterns: list[dict[str, str]] = field(default_factory=list)
    """A value matches one pattern of each mapping, which gives each as a Python expression."""
    facets: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Attribute:
    name: str
    value: Value
    required: bool


@dataclass(eq=False)
class Group:
    model: str
    least: int
    most: int | None
    items: list["Element | Group"]

    def elements(self) -> Iterator["Element"]:
        for item in self.items:
            yield from item.elements() if isinstance(item, Group) else [item]


@dataclass(eq=False)
class Element:
    tag: str
    least: int
    most: int | None
    type_name: str | None
    attributes: list[Attribute] = field(default_factory=list)
    value: Value | None = None
    content: Group | None = None

    @property
    def name(self) -> str:
        return self.tag.rpartition("}")[2]

    @cached_property
    def children(self) -> dict[str, "Element"]:
        return {child.name: child for child in self.content.elements()} if self.content else {}


@dataclass
class Model:
    root: Element
    unsupported: list[str]
    """Constructs that the records above leave out, each with its place."""

    def walk(self, root: etree._Element) -> Iterator[tuple[etree._Element, Element]]:
        """The declared elements of a document, in order, each with its declaration."""
        stack = [(root, self.root)]
        while stack:
            element, declared = stack.pop()
            yield element, declared
            for child in reversed(element):
                if inner := declared.children.get(str(child.tag).rpartition("}")[2]):
                    stack.append((child, inner))


def load_model(path: Path) -> Model:
    return _load(path.resolve(), path.stat().st_mtime_ns)


@cache
def _load(path: Path, modified: int) -> Model:
    """`modified` is there to keep a changed file from being answered out of the cache."""
    try:
        with warnings.catch_warnings(action="ignore"):
            schema = xmlschema.XMLSchema(str(path), allow="local", defuse="always")
    except (xmlschema.XMLSchemaException, SyntaxError) as error:
        raise InputError(f"{path}: not a usable XSD: {str(error).splitlines()[0]}") from None
    roots = list(schema.root_elements)
    if "KDPWDocument" not in schema.elements and len(roots) != 1:
        raise InputError(f"{path}: expected a KDPWDocument element, or a single root element")
    builder = _Builder()
    root = builder.element(schema.elements.get("KDPWDocument") or roots[0], ())
    return Model(root, builder.unsupported)


class _Builder:
    def __init__(self) -> None:
        self.unsupported: list[str] = []

    def _note(self, construct: str, above: tuple[Any, ...]) -> None:
        self.unsupported.append(f"{construct} at {'/'.join(e.local_name for e in above)}")

    def element(self, source: Any, above: tuple[Any, ...]) -> Element:
        kind, here = source.type, (*above, source)
        element = Element(source.name, source.min_occurs, source.max_occurs, kind.name)
        for construct, present in {
            "a recursive type": any(outer.type is kind for outer in above),
            "an abstract element or type": source.abstract or kind.abstract,
            "an identity constraint": source.identities,
        }.items():
            if present:
                self._note(construct, here)
                return element
        for name, attribute in source.attributes.items():
            if name is not None and attribute.use != "prohibited":
                value = self._value(attribute.type, attribute.fixed, here)
                element.attributes.append(Attribute(name, value, attribute.use == "required"))
        if None in source.attributes:
            self._note("xs:anyAttribute", here)
        if kind.is_simple() or kind.has_simple_content():
            simple = kind if kind.is_simple() else kind.content
            element.value = self._value(simple, source.fixed, here)
        else:
            if kind.mixed:
                self._note("mixed content", here)
            element.content = self._group(kind.content, here)
        return element

    def _group(self, source: Any, above: tuple[Any, ...]) -> Group:
        items: list[Element | Group] = []
        for item in source:
            if isinstance(item, XsdAnyElement):
                self._note("xs:any", above)
            elif item.max_occurs != 0:
                build = self._group if isinstance(item, XsdGroup) else self.element
                items.append(build(item, above))
        return Group(source.model, source.min_occurs, source.max_occurs, items)

    def _value(self, kind: Any, fixed: str | None, above: tuple[Any, ...]) -> Value:
        if kind.is_list() or kind.is_union():
            self._note("xs:list" if kind.is_list() else "xs:union", above)
            return Value("string", ["string"], "preserve")
        value = Value("string", [], kind.white_space or "preserve")
        if fixed is not None:
            value.enumeration = [fixed]
        while kind is not None:
            builtin = (kind.name or "").startswith(_XS)
            if builtin:
                value.builtins.append(kind.local_name)
            for tag, facet in getattr(kind, "facets", {}).items():
                name = (tag or "").removeprefix(_XS)
                if name == "enumeration":
                    value.enumeration = value.enumeration or [e.get("value") for e in facet]
                elif name == "pattern" and not builtin:
                    translated = (pattern.pattern for pattern in facet.patterns)
                    value.patterns.append(dict(zip(facet.regexps, translated, strict=True)))
                elif name not in ("", "pattern", "whiteSpace"):
                    value.facets.setdefault(name, facet.value)
            kind = kind.base_type
        value.builtins = [name for name in value.builtins if not re.fullmatch("any.*Type", name)]
        value.primitive = value.builtins[-1] if value.builtins else "string"
        return value
