"""`kdpw-sim id`"""

import json
from typing import NoReturn

import click

from kdpw_sim import identifiers
from kdpw_sim.errors import InputError, quoted
from kdpw_sim.identifiers.layouts import LAYOUTS

_KINDS = "\b\nKinds and their fields:\n" + "\n".join(
    f"  {kind:<14} {' '.join(layout.fields)}" for kind, layout in LAYOUTS.items()
)


@click.group("id", epilog=_KINDS)
def command() -> None:
    """Build and parse RTNs, UTIs and portfolio codes."""


@command.command(epilog=_KINDS)
@click.argument("kind")
@click.argument("assignments", metavar="FIELD=VALUE...", nargs=-1)
def build(kind: str, assignments: tuple[str, ...]) -> None:
    """Print an identifier. Dates are ISO."""
    fields: dict[str, str] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals or name in fields:
            raise InputError(f"{quoted(assignment)}: give each field once, as FIELD=VALUE")
        fields[name] = value
    try:
        value = identifiers.build(kind, **fields)
    except identifiers.IdentifierError as error:
        _invalid(kind, error)
    _warn(kind, value)
    click.echo(value)


@command.command(epilog=_KINDS)
@click.argument("kind")
@click.argument("value")
def parse(kind: str, value: str) -> None:
    """Check an identifier, and print its fields as a JSON object."""
    try:
        fields = identifiers.parse(kind, value)
    except identifiers.IdentifierError as error:
        if value.isprintable() and len(value) <= 70:
            click.echo(f"{value}\n{'^':>{error.remark.position}}", err=True)
        _invalid(kind, error)
    _warn(kind, value)
    click.echo(json.dumps(fields))


def _warn(kind: str, value: str) -> None:
    for remark in identifiers.check(kind, value):
        click.echo(f"warning: {remark}", err=True)


def _invalid(kind: str, error: identifiers.IdentifierError) -> NoReturn:
    click.echo(f"invalid {kind}: {error}", err=True)
    raise SystemExit(1)
