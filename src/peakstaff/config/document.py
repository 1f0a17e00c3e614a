"""YAML as people save and type it, into plain dictionaries, lists and text.

Every scalar stays text until its key's validator reads it, so YAML's guesses (`no` is false, `7:30` is 450,
`1e3` is not a number) never apply.
"""

import codecs
import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from peakstaff.errors import InputError

MOST_BYTES = 5_000_000
MOST_VALUES = 1_000_000
Location = tuple[str | int, ...]


def standard_key(key: object) -> str:
    """`Mean Rate` and `mean-rate` are `mean_rate`."""
    return re.sub(r"[\s-]+", "_", str(key).strip().lower())


def undotted(written: Mapping[str, Any], sections: Collection[str]) -> dict[str, Any]:
    """`columns.time: x` is `columns: {time: x}`, and joins whatever else `columns` holds.

    Only the first dot is taken, and only after one of `sections`. The section itself reads the rest.
    """
    parts = {key: str(key).partition(".") for key in written}
    dotted = {key: (head, rest) for key, (head, _, rest) in parts.items() if rest and standard_key(head) in sections}
    values = {key: value for key, value in written.items() if key not in dotted}
    for key, (head, rest) in dotted.items():
        own = next((other for other in values if standard_key(other) == standard_key(head)), head)
        section = values.get(own) or {}
        if not isinstance(section, Mapping):
            section = {"data": section}  # the short form of a roster
        values[own] = {name: value for name, value in section.items() if name != rest} | {rest: written[key]}
    return values


@dataclass
class Document:
    """One or more config files merged, with where each key was written and what is wrong so far."""

    values: dict[str, Any] = field(default_factory=dict)
    sources: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    _places: dict[Location, str] = field(default_factory=dict)

    def mark(self, location: Location, place: str) -> None:
        self._places[tuple(map(standard_key, location))] = place

    def place(self, location: Location) -> str:
        """The file and line of a key, or of the nearest key that holds it."""
        path = tuple(map(standard_key, location))
        found = (self._places.get(path[:depth]) for depth in range(len(path), 0, -1))
        return next(filter(None, found), str(self.sources[-1]) if self.sources else "config")

    def _as_written(self, location: Location) -> Location:
        """Leave out the list that validation puts around a single value or plot."""
        written: list[str | int] = []
        value: Any = self.values
        for part in location:
            keys = {standard_key(key): key for key in value} if isinstance(value, dict) else {}
            if isinstance(part, int) and isinstance(value, list):
                value = value[part]
            elif isinstance(part, int) or (part == "plots" and part not in keys):
                continue
            else:
                value = value.get(keys.get(standard_key(part))) if keys else None
            written.append(part)
        return tuple(written)

    def complain(self, location: Location, message: str) -> None:
        location = self._as_written(location)
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location)
        problem = f"{self.place(location)}: {key[1:]}: {message}" if key else f"{self.place(())}: {message}"
        if problem not in self.problems:
            self.problems.append(problem)


def _decode(path: Path) -> str:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: a config may be at most {MOST_BYTES:,} bytes; is this a data file?")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the config ({error.strerror}); check the path") from None
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif content[:200].count(0) > len(content[:200]) // 4:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    text = content.decode(encoding, errors="replace")
    for number, line in enumerate(text.splitlines(), 1):
        if "\ufffd" in re.split(r"(?:^|\s)#", line)[0]:  # a comment may be in any code page
            raise InputError(f"{path}, line {number}: this is not UTF-8 text; save the file as UTF-8")
    return text.replace("\xa0", " ")


def _is_open(value: object) -> bool:
    return isinstance(value, str) and value.count("(") > value.count(")")


class _Builder:
    def __init__(self, document: Document, path: Path) -> None:
        self.document, self.path, self.count = document, path, 0

    def build(self, node: yaml.Node, location: Location) -> Any:
        self.count += 1
        if self.count > MOST_VALUES or len(location) > 20:
            raise InputError(f"{self.path}: over {MOST_VALUES:,} values or 20 levels; check for a repeating alias")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, location)
        if isinstance(node, yaml.SequenceNode):
            return self._list(node, location)
        return None if not getattr(node, "style", None) and node.value.lower() in ("", "~", "null") else node.value

    def _mark(self, node: yaml.Node, location: Location) -> None:
        self.document.mark(location, f"{self.path}, line {node.start_mark.line + 1}")

    def _list(self, node: yaml.SequenceNode, location: Location) -> list[Any]:
        items: list[Any] = []
        for child in node.value:
            if node.flow_style and items and _is_open(items[-1]) and isinstance(child, yaml.ScalarNode):
                items[-1] += f",{child.value}"  # YAML split an unquoted H2(1,4) at its comma
                continue
            if not isinstance(child, yaml.ScalarNode) or not node.flow_style:
                self._mark(child, (*location, len(items)))
            items.append(self.build(child, (*location, len(items))))
        return items

    def _mapping(self, node: yaml.MappingNode, location: Location) -> dict[str, Any]:
        values: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        key = ""
        for key_node, child in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                self._mark(key_node, location)
                self.document.complain(location, "a key must be plain text; put it in quotes")
            elif node.flow_style and _is_open(values.get(key)) and child.value == "":
                values[key] += f",{key_node.value}"
            elif key_node.value == "<<":
                merged = self.build(child, location)
                for parent in merged if isinstance(merged, list) else [merged]:
                    if not isinstance(parent, dict):
                        self.document.complain(location, "<< must be followed by the alias of a mapping")
                        break
                    inherited = parent | inherited
            else:
                key = key_node.value.strip()
                first = self.document.place((*location, key)) if key in values else None
                self._mark(key_node, (*location, key))
                if first:
                    self.document.complain((*location, key), f"repeated key, first at {first}; keep one")
                values[key] = self.build(child, (*location, key))
        return inherited | values


def _keep_backslashes(quoted: re.Match[str]) -> str:
    """In double quotes YAML reads `\\n` as a line break, but in a file's name it is a Windows folder and a letter."""
    escapes = r"\\\\|\\/|\\u[0-9a-fA-F]{4}|\\x[0-9a-fA-F]{2}|\\U[0-9a-fA-F]{8}"
    return quoted[0].replace("\\", "\\\\") if "\\" in re.sub(escapes, "", quoted[0]) else quoted[0]


def _parse(text: str, path: Path, document: Document) -> Any:
    text = re.sub(r'"[^"\n]*(?:\.[A-Za-z]\w{1,6}|\*)"', _keep_backslashes, text)
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs
    try:
        node = yaml.compose(text, yaml.BaseLoader)
    except RecursionError:
        raise InputError(f"{path}: nested too deeply to be a config") from None
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "it is not text")
        fix = "indent with spaces, not tabs" if "\\t" in problem else "check the indentation, quotes and brackets"
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{where}: not valid YAML ({problem}); {fix}") from None
    return _Builder(document, path).build(node, ()) if node else {}


def read_value(text: str, option: str) -> Any:
    """A command-line option, written as it would be in a config."""
    return _parse(text, Path(option), Document()) if text.lstrip().startswith(("{", "[", "'", '"')) else text


def _read_file(path: Path, document: Document, usual_keys: str) -> dict[str, Any]:
    values = _parse(_decode(path), path, document)
    if not isinstance(values, dict):
        raise InputError(f"{path}: expected keys such as {usual_keys} at the top level")
    return values


def _merge(base: dict[str, Any], changes: Mapping[str, Any]) -> None:
    earlier = {standard_key(key): key for key in base}
    for written, value in changes.items():
        key = earlier.get(standard_key(written), written)
        if isinstance(value, Mapping) and isinstance(base.get(key), dict):
            _merge(base[key], value)
        else:
            base[key] = value


def read_document(
    paths: Iterable[Path], overrides: Mapping[str, Any] | None = None, usual_keys: str = "'experiments:' or 'plans:'"
) -> Document:
    """Later files, and then `overrides` (Snakemake's --config), are merged over earlier ones."""
    document = Document()
    for path in paths:
        document.sources.append(path)
        _merge(document.values, _read_file(path, document, usual_keys))
    for key in overrides or {}:
        document.mark((key,), "--config")
    _merge(document.values, overrides or {})
    return document


def _as_text(value: Any) -> Any:
    """Values that another YAML reader has typed, as this one would have given them."""
    if isinstance(value, Mapping):
        return {str(key): _as_text(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        items: list[Any] = []
        for item in map(_as_text, value):
            if items and _is_open(items[-1]) and isinstance(item, str):
                items[-1] += f",{item}"  # YAML split an unquoted H2(1,4) at its comma
            else:
                items.append(item)
        return items
    return None if value is None else str(value)


def module_document(config: Mapping[str, Any], files: list[Path], known: Sequence[str]) -> Document:
    """The config that another Snakefile gives its module. Top-level keys unlike any of ours are that file's own."""
    if not config:
        raise InputError("the peakstaff module has no config; add `config: config` to its `module` statement")
    ours = [key for key in config if difflib.get_close_matches(standard_key(key), known, n=1, cutoff=0.85)]
    return Document(_as_text({key: config[key] for key in ours}), files or [Path("the module's config")])
