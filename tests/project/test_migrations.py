"""Projects of earlier formats open whole, and change only when they are edited."""

import json
import os
import signal
import sqlite3
from contextlib import closing
from dataclasses import fields, replace

import pytest

from arrayview.core.errors import InputError
from arrayview.core.monitoring.arrival import Arrival
from arrayview.project import database, migrations, schema
from arrayview.project.project import Project
from arrayview.project.records import Pick, Record, Setting
from arrayview.project.settings import saved_settings, saved_view
from tests.support import cli_json
from tests.support_projects import FORMAT_1, full_disk, names_in, old_project, on_disk, pick, records_of

FIXTURES = sorted(path.stem for path in FORMAT_1.glob("*.avproj"))


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.row_factory = sqlite3.Row
        return [dict(row) for row in connection.execute(statement)]


def format_of(path):
    return sql(path, "PRAGMA user_version")[0]["user_version"]


def as_stored(value):
    return json.loads(json.dumps(value))


def assert_holds_every_row_of(project, original):
    for table, kind in (("picks", Pick), ("arrivals", Arrival)):
        rows = sql(original, f"SELECT * FROM {table} ORDER BY rowid")
        assert [record.id for record in project.all(kind)] == [row["id"] for row in rows]
        for row, record in zip(rows, project.all(kind), strict=True):
            for name, value in row.items():
                value = {"YK": "YKA", "RN": "RNAR"}.get(value, value) if name == "array" else value
                is_json = name in ("warnings", "channels", "flipped", "automatic")
                assert as_stored(getattr(record, name)) == (json.loads(value) if is_json else value), name
    for row in sql(original, "SELECT * FROM settings WHERE id NOT IN ('view', 'depths_km')"):
        assert as_stored(project.setting(row["id"])) == json.loads(row["value"])
    view = json.loads(sql(original, "SELECT value FROM settings WHERE id = 'view'")[0]["value"])
    settings, problems = saved_settings(project)
    assert (vars(settings.window), vars(settings.band), problems) == (view["window"], view["band"], ())
    assert saved_view(project)["view"] == view["view"] and "band" not in saved_view(project)


@pytest.mark.parametrize("name", FIXTURES)
def test_every_row_and_field_is_there_before_and_after_the_upgrade(tmp_path, name):
    path, original = old_project(tmp_path, name), FORMAT_1 / f"{name}.avproj"
    with closing(Project.open(path)) as project:
        assert_holds_every_row_of(project, original)
        in_memory = records_of(project)
        project.edit("add", [pick()])
        project.undo()
        (notice,) = project.take_notices()
    assert "upgraded from format 1 to 2" in notice and "work.format-1.avproj" in notice
    assert (format_of(path), on_disk(path)) == (2, in_memory)
    with closing(Project.open(path)) as project:
        assert_holds_every_row_of(project, original)
    assert names_in(tmp_path) == ["work.avproj", "work.format-1.avproj"]
    assert (tmp_path / "work.format-1.avproj").read_bytes() == original.read_bytes()


def test_looking_exporting_and_copying_leave_the_file_byte_for_byte(tmp_path):
    (folder := tmp_path / "old").mkdir()
    before = (path := old_project(folder)).read_bytes()
    with closing(Project.open(path)) as project:
        project.refer_to(project.sources, project.selection)
        project.remember(looked_at=7)
        project.edit("nothing", project.all(Arrival))
        project.undo()
        project.ensure_saved()
        assert cli_json("export", path, "--format", "csv", "--output", tmp_path / "a.csv")["arrivals"] > 0
    with closing(Project.open(path)) as project:
        project.save_as(tmp_path / "copy.avproj")
    assert (path.read_bytes(), names_in(folder), format_of(tmp_path / "copy.avproj")) == (before, ["work.avproj"], 2)


def test_the_view_of_an_old_project_comes_back_and_goes_into_the_file_with_the_first_edit(tmp_path):
    with closing(Project.open(path := old_project(tmp_path))) as project:
        project.remember(looked_at=[7, 8])
    with closing(Project.open(path)) as project:
        assert project.setting("looked_at") == (7, 8)
        project.edit("add", [pick()])
    assert sql(path, "SELECT value FROM settings WHERE id = 'looked_at'") == [{"value": "[7, 8]"}]


def test_an_earlier_copy_is_not_overwritten(tmp_path):
    (tmp_path / "work.format-1.avproj").write_text("last year's")
    before = (path := old_project(tmp_path)).read_bytes()
    with closing(Project.open(path)) as project:
        project.edit("add", [pick()])
    assert (tmp_path / "work.format-1.avproj").read_text() == "last year's"
    assert (tmp_path / "work.format-1.2.avproj").read_bytes() == before


@pytest.mark.parametrize("spare_bytes", [-1000, 0])
def test_no_upgrade_without_room_for_it_and_for_the_copy(tmp_path, spare_bytes):
    before = (path := old_project(tmp_path)).read_bytes()
    with closing(Project.open(path)) as project:
        with full_disk(len(before) + spare_bytes), pytest.raises(InputError, match="has not been made"):
            project.edit("add", [pick()])
        assert on_disk(path) == records_of(project) and path.read_bytes() == before
        project.edit("add", [pick()])
    assert names_in(tmp_path) == ["work.avproj", "work.format-1.avproj"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the victims are forked")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_kill_at_any_statement_of_the_upgrade_leaves_the_old_project(tmp_path):
    before = (path := old_project(tmp_path)).read_bytes()
    records, plain_connect, rolled_back = on_disk(path), sqlite3.connect, 0

    def edit_until_killed(statements):
        def count(statement):
            nonlocal statements
            if not statement.startswith(("SELECT", "PRAGMA table_info")) and (statements := statements - 1) < 0:
                os.kill(os.getpid(), signal.SIGKILL)

        def connect(*arguments, **options):
            connection = plain_connect(*arguments, **options)
            connection.execute("PRAGMA cache_size = 1")  # So that pages reach the file before the commit.
            connection.set_trace_callback(count)
            return connection

        project = Project.open(path)
        sqlite3.connect = connect
        project.edit("add", [replace(pick(), method="m" * 200_000)])

    for statements in range(100):
        if (child := os.fork()) == 0:
            try:
                edit_until_killed(statements)
            finally:
                os._exit(0)
        if os.waitpid(child, 0)[1] == 0:
            break
        rolled_back += path.read_bytes() != before
        assert on_disk(path) == records and path.read_bytes() == before
    assert rolled_back > 0 and format_of(path) == 2 and ("Pick", "a") in on_disk(path)
    assert [copy.read_bytes() for copy in tmp_path.glob("work.format-1*")] == [before]


@pytest.mark.parametrize("is_old", [True, False])
def test_a_missing_column_with_a_default_is_no_damage(tmp_path, is_old):
    path = old_project(tmp_path)
    if not is_old:
        with closing(Project.open(path)) as project:
            project.edit("add", [pick()])
    for column in ("comment", "flipped", "time_defining", "snr", "automatic"):
        sql(path, f"ALTER TABLE arrivals DROP COLUMN {column}")
    with closing(Project.open(path)) as project:
        first = project.all(Arrival)[0]
        assert (first.comment, first.flipped, first.time_defining, first.snr, first.automatic) == (
            "",
            (),
            True,
            None,
            {},
        )
        project.edit("comment", [replace(first, comment="it's here", flipped=("X.A..Z",))])
        assert on_disk(path) == records_of(project)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("ALTER TABLE arrivals DROP COLUMN time_s", "its arrivals have no time_s"),
        ("DROP TABLE picks", "it has no table of picks"),
        ("UPDATE arrivals SET snr = 'high'", "text in place of a number"),
        ("UPDATE arrivals SET snr = '' WHERE rowid = (SELECT max(rowid) FROM arrivals)", "text in place of a number"),
    ],
)
def test_what_has_no_default_is_damage(tmp_path, statement, cause):
    sql(path := old_project(tmp_path), statement)
    with pytest.raises(InputError, match=f"work.avproj: .*damaged .{cause}"):
        Project.open(path)
    assert names_in(tmp_path) == ["work.avproj"]


def test_tables_and_columns_that_are_not_ours_survive_edits(tmp_path):
    sql(path := old_project(tmp_path), "ALTER TABLE arrivals ADD COLUMN own TEXT DEFAULT ''")
    sql(path, "UPDATE arrivals SET own = 'kept'")
    sql(path, "CREATE TABLE remarks AS SELECT 'kept' AS own")
    with closing(Project.open(path)) as project:
        project.edit("comment", [replace(arrival, comment="x") for arrival in project.all(Arrival)])
    assert sql(path, "SELECT own FROM arrivals UNION SELECT own FROM remarks") == [{"own": "kept"}]


def test_steps_run_in_order_from_the_files_format(tmp_path, monkeypatch):
    def rename(connection):
        connection.execute("UPDATE arrivals SET comment = 'format ' || (SELECT * FROM pragma_user_version)")

    for module in (migrations, database):
        monkeypatch.setattr(module, "FORMAT_VERSION", 3)
    monkeypatch.setitem(migrations.STEPS, 2, rename)
    with closing(Project.open(old_project(tmp_path), read_only=True)) as project:
        assert {arrival.comment for arrival in project.all(Arrival)} == {"format 2"}


def test_every_field_has_a_column_and_every_format_a_step():
    assert {table.kind for table in schema.TABLES} == set(Record.__args__) >= {Setting}
    for table in schema.TABLES:
        assert set(table.columns) == {field.name for field in fields(table.kind)}
    assert sorted(migrations.STEPS) == list(range(1, schema.FORMAT_VERSION))
