"""`tieline schema`, held against issued files by the standard validators."""

import json
from functools import cache

import frictionless
import jsonschema

from formats.manifest import Listed
from formats.schemas import SCHEMAS
from tests.harness import tieline


@cache
def schema_of(kind):
    return json.loads(tieline("schema", kind).out)


def faults_in(path):
    schema = schema_of(path.name.partition("_")[0])
    if path.suffix == ".json":
        validator = jsonschema.Draft202012Validator(schema)
        return [each.message for each in validator.iter_errors(json.loads(path.read_text()))]
    resource = frictionless.Resource(
        path.read_bytes().partition(b"\n")[2] if "headerRecord" in schema else path.read_bytes(),
        format="csv",
        encoding="utf-8",
        schema=frictionless.Schema.from_descriptor(schema),
        dialect=frictionless.Dialect(header="headerRecord" not in schema),
    )
    return resource.validate().flatten(["message"])


def test_the_demos_whole_outbox_fits_its_schemas(demo):
    paths = [path for path in demo.outbox() if path.suffix in (".CSV", ".json")]
    assert len(paths) > 100
    assert {path.name: faults for path in paths if (faults := faults_in(path))} == {}


def test_a_damaged_file_does_not_fit(demo, tmp_path):
    for pattern, old, new in (("DAILY_001*", ",N", ",maybe"), ("MANIFEST*", "sha256", "sha")):
        (source, *_) = demo.outbox(f"CITY/{pattern}")
        (path := tmp_path / source.name).write_text(source.read_text().replace(old, new))
        assert faults_in(path)


def test_every_schema_is_itself_valid():
    for schema in SCHEMAS.values():
        if "fields" in schema:
            assert frictionless.Schema.validate_descriptor(schema).valid
        else:
            jsonschema.Draft202012Validator.check_schema(schema)
    assert SCHEMAS["MANIFEST"]["properties"]["files"]["items"]["required"] == [*Listed._fields]


def test_a_kind_is_found_by_a_files_name_and_a_wrong_one_gets_the_list():
    assert schema_of("outbox/NGEN/daily_001_NGEN_20051028.CSV") == schema_of("DAILY")
    result = tieline("schema", "REPORT")
    assert (result.status, "ATISA, AVERAGES" in result.err) == (2, True)
