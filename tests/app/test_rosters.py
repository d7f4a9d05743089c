from orbitspares.readers.rosters import read_roster


def test_a_roster_needs_no_endings(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text("name,plane,launched,NORAD ID\nA,1,2020-01-15,45001\nB,parking,2021-05-20,\n")
    lives = read_roster(path, extra_roles=["plane", "node_deg"]).lives
    assert [(life.name, life.fate, life.catalogue_number, life.extra) for life in lives] == [
        ("A", "working", 45001, {"plane": "1", "node_deg": ""}),
        ("B", "working", None, {"plane": "parking", "node_deg": ""}),
    ]


def test_a_roster_is_read_as_records_are(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_text(
        "name,launched,EOL,status,qty,notes\nA,2015-01-15,2020-01-15,Operational,3,\n"
        "B,2015-01-15,,Defunct,1,\nC,1970-01-01,,Operational,1,\nD,2016-01-01,,Spare,1,wheel fault\n"
    )
    roster = read_roster(path)
    assert [(life.fate, life.count) for life in roster.lives] == [("working", 3), ("lost", 1), ("working", 1)]
    assert (len(roster.warnings), roster.unread_columns) == (3, ["notes"])


def test_a_catalogue_number_that_cannot_be_read_is_named(tmp_path):
    path = tmp_path / "fleet.csv"
    numbers = ("45001", "TBD", "22041A", "4500x")
    path.write_text(
        "name,launched,NORAD\n" + "".join(f"S{n},2020-01-15,{each}\n" for n, each in enumerate(numbers))
    )
    assert ["no catalogue numbers (1, such as S3)" in each for each in read_roster(path).warnings] == [True]
