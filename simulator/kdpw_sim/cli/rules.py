"""`kdpw-sim rules`"""

import dataclasses
import json

import click

from kdpw_sim.errors import InputError, unknown
from kdpw_sim.rules.catalogue import OUTCOMES, RULES


@click.command("rules")
@click.argument("prefix", default="")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(prefix: str, as_json: bool) -> None:
    """List the rules whose ids start with PREFIX, with their level, basis and source."""
    rules = [rule for id, rule in RULES.items() if id.startswith(prefix)]
    outcomes = [outcome for id, outcome in OUTCOMES.items() if id.startswith(prefix)]
    if not rules and not outcomes:
        raise InputError(unknown("rule", prefix, RULES))
    if as_json:
        click.echo(json.dumps([dataclasses.asdict(rule) for rule in rules], indent=2))
        return
    for rule in rules:
        code = f"; the CCP answers {rule.code} (an assumed code)" if rule.code else ""
        click.echo(f"{click.style(rule.id, bold=True)}  {rule.level}, {rule.basis}{code}")
        click.echo(f"  {rule.statement}\n  Remedy: {rule.remedy}\n  Source: {rule.source}")
    for outcome in outcomes:
        name = click.style(outcome.id, bold=True)
        click.echo(f"{name}  nobody's mistake, assumed; the CCP answers {outcome.code}")
        click.echo(f"  {outcome.statement}")
