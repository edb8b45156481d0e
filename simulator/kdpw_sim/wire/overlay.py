"""Loading an overlay, and naming whatever in it does not fit."""

import traceback
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from os import PathLike
from pathlib import Path

import jinja2
from msgspec.structs import replace

from kdpw_sim.business_days import warsaw
from kdpw_sim.errors import InputError, unknown
from kdpw_sim.inputs import load_yaml
from kdpw_sim.wire import messages as m
from kdpw_sim.wire.formats import Formats, bundled_formats
from kdpw_sim.wire.message_types import INBOUND, NEW_TRADES, OUTBOUND
from kdpw_sim.wire.parsing import NAMESPACE_PREFIX, Refusal

Overlay = str | PathLike[str] | Formats | None
_PARTS = ("schemas", "templates", "fields.yaml", "codes.yaml")
_READ_TYPES = (*INBOUND, NEW_TRADES)


def load_formats(overlay: Overlay) -> Formats:
    if overlay is None:
        return bundled_formats()
    if isinstance(overlay, Formats):
        return overlay
    folder = Path(overlay)
    if not any((folder / part).exists() for part in _PARTS):
        raise InputError(f"{folder}: an overlay is a folder with any of {', '.join(_PARTS)}")
    problems = list(_stray_files(folder))
    if not problems:
        formats = Formats(folder)
        problems = list(_schema_misfits(formats, folder)) or [
            *_path_misfits(formats, folder),
            *_template_misfits(formats),
        ]
    if problems:
        raise InputError(f"the overlay {folder} does not fit:\n  " + "\n  ".join(problems))
    return formats


def _stray_files(folder: Path) -> Iterator[str]:
    """A misspelt name would otherwise leave our model in force without a word."""
    for path in sorted(folder.iterdir()):
        if path.name not in _PARTS and path.suffix in (".yml", ".yaml", ".xsd", ".j2"):
            yield f"{path}: {unknown('file', path.name, _PARTS)}"
        elif path.name not in _PARTS and path.name.lower().rstrip("s") in ("schema", "template"):
            yield f"{path}: {unknown('folder', path.name, _PARTS)}"
    names = [f"{message_type}.xml.j2" for message_type in OUTBOUND]
    for path in sorted(folder.glob("templates/[!_.]*")):
        if path.name not in names:
            yield f"{path}: {unknown('template', path.name, names)}"
    for path in sorted(folder.glob("schemas/*")):
        if path.suffix != ".xsd" and path.suffix.lower() == ".xsd":
            yield f"{path}: end the name with .xsd, in lower case"
    if (folder / "fields.yaml").exists():
        table = load_yaml(folder / "fields.yaml")
        for key in table.convert(dict[str, object]):
            if key not in _READ_TYPES:
                yield str(table.error((key,), unknown("message", key, _READ_TYPES)))


def _schema_misfits(formats: Formats, folder: Path) -> Iterator[str]:
    for path in sorted(folder.glob("schemas/*.xsd")):
        namespace = formats.schema(path.stem).namespace or ""
        is_message = namespace.startswith(NAMESPACE_PREFIX) or path.stem in (*INBOUND, *OUTBOUND)
        if is_message and namespace != NAMESPACE_PREFIX + path.stem:
            yield f"{path}: its namespace is {namespace!r}; name a schema after its message id"


def _path_misfits(formats: Formats, folder: Path) -> Iterator[str]:
    from kdpw_sim.wire.xsd import load_model  # slow to import

    for message_type in _READ_TYPES:
        reader, schema = formats.reader(message_type), formats.schema_paths[message_type]
        assert reader is not None
        is_ours = not reader.table.name.startswith(str(folder))
        if is_ours and schema.parent != folder / "schemas":
            continue
        root = load_model(schema).root
        for place, path in reader.paths():
            element = root
            for step in f"{message_type}/{path}".split("/"):
                known = [*element.children, *(f"@{a.name}" for a in element.attributes)]
                if step != "." and step not in known:
                    cause = f"{schema.name} has no {path}: {unknown('name', step, known)}"
                    if is_ours:
                        yield f"{cause} Give the field {place[-1]!r} its path in fields.yaml"
                    else:
                        yield str(reader.table.error(place, cause))
                    break
                element = element.children.get(step, element)


def _template_misfits(formats: Formats) -> Iterator[str]:
    for message_type, kind in OUTBOUND.items():
        name = f"templates/{message_type}.xml.j2"
        try:
            for specimen in _specimens():
                if isinstance(specimen, kind.record):
                    content = formats.write(message_type, "0010", "0901", [specimen])
                    formats.read(content, [message_type])
        except Refusal as refusal:
            yield f"{name}: line {refusal.line} of what it writes is refused: {refusal.text}"
        except jinja2.TemplateSyntaxError as error:
            yield f"{name}:{error.lineno}: {error.message}"
        except Exception as error:  # a template is the user's code, and may raise anything
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f":{frame.lineno}" for frame in frames if frame.filename.endswith(".j2")]
            yield f"{name}{lines[-1] if lines else ''}: {error}"


def _specimens() -> list[m.Notice]:
    """Each message at its fullest and at its barest."""
    day, now, amount = date(2026, 3, 2), warsaw(datetime(2026, 3, 2, 10)), Decimal("1000.00")
    code = m.Code("0902")
    trade = m.TradeLine("1", "BASIS", "PLN", amount, day, day, day, code)
    full_trade = m.TradeLine(
        "2", "IRS", "PLN", amount, day, day, day, code, amount / 10**5, *"3456"
    )
    page = m.Page(ref="1", created=now, number=1, last=True, day=day)
    repo = m.RepoInstruction(ref="R", type="INIT", side="PROV", party=code, counterparty=code)
    full_repo = replace(
        repo,
        client_repo_ref="T",
        execution_date=day,
        closing_date=day,
        amount=amount,
        currency="PLN",
        rate=Decimal("3.85"),
        securities=(m.SecuritiesMovement(m.Code("PL0000111498"), face_amount=amount),),
        cash=(m.CashMovement(amount, "PLN"),),
    )
    status = m.Status(ref="1", created=now, link="R", status="REJT", reason="REFE", text="Why")
    accepted = m.Status(
        ref="1", created=now, link="R", status="PACK", request_id="Q", auction_id="A"
    )
    error = m.FormalError(
        ref="1", created=now, file_name="f", sender=code, received=now, code="XSDV"
    )
    prices = (m.Price("PLN", amount, "CRDT"),)
    return [
        page,
        replace(page, accounts=(m.AccountStatement("A", (trade, full_trade)),)),
        replace(status, instruction=repo),
        replace(
            accepted, instruction=full_repo, agent_instruction_ref="I", client="1", account="A"
        ),
        error,
        replace(error, line=1, position=1, text="Why"),
        m.AuctionResult(
            ref="1",
            created=now,
            link="R",
            request_id="Q",
            auction_id="A",
            prices=prices,
            deadline=now,
        ),
        m.Unreported(ref="1", created=now, day=day, clients=(m.UnreportedClient("1", ("A",)),)),
    ]
