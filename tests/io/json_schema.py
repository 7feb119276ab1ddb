"""The JSON Schema that the stored forms of the classes add up to."""

from cutstock.io import FORMAT_VERSION
from cutstock.io._stored.document import _FORMAT, _LIST, _LIST_FORM
from cutstock.io._stored.schema import _NUMBER_PATTERN, TYPES, stored_form


def json_schema():
    """The JSON Schema of a document of any version, as the docs publish it."""

    def tagged(values, **more):
        return {
            "type": "object",
            "properties": {**more, "type": {"enum": list(values)}, "value": True},
            "required": [*more, "type", "value"],
            "additionalProperties": False,
            "allOf": [
                {
                    "if": {"properties": {"type": {"const": name}}},
                    "then": {"properties": {"value": schema}},
                }
                for name, schema in values.items()
            ],
        }

    values = {name: {"$ref": f"#/$defs/{name}"} for name in TYPES}
    number = {"anyOf": [_NUMBER_PATTERN, {"type": "number", "minimum": 0}]}
    forms = {name: stored_form(kind).schema for name, kind in TYPES.items()}
    versions = {"enum": list(range(1, FORMAT_VERSION + 1))}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A value stored by cutstock",
        **tagged(values | {_LIST: _LIST_FORM.schema}, format={"const": _FORMAT}, version=versions),
        "$defs": {"entry": tagged(values), "number": number, **forms},
    }
