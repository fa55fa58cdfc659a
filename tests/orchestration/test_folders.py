import json

import pytest

from headland import InputError
from headland.folders import Kind

KIND = Kind("run", "run.json", version=1)


def publish(folder, text):
    with KIND.publishing(folder, {}) as draft:
        (draft / "results.csv").write_text(text)


def test_a_second_result_replaces_the_first_and_keeps_the_user_s_files(tmp_path):
    publish(tmp_path / "run", "first")
    (tmp_path / "run" / "notes.txt").write_text("mine")
    for text in ("second", "third"):
        publish(tmp_path / "run", text)
    assert (tmp_path / "run" / "results.csv").read_text() == "third"
    assert (tmp_path / "run" / "notes.txt").read_text() == "mine"
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_failure_while_writing_leaves_the_earlier_result_whole(tmp_path):
    publish(tmp_path / "run", "first")
    with pytest.raises(OSError, match="disk"), KIND.publishing(tmp_path / "run", {}) as draft:
        (draft / "results.csv").write_text("half")
        raise OSError("disk full")
    assert (tmp_path / "run" / "results.csv").read_text() == "first"
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@pytest.mark.parametrize("name", ["thesis.txt", "run.json"])
def test_a_folder_that_headland_did_not_make_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text('{"converged": true}')
    with pytest.raises(InputError, match="left alone"):
        publish(tmp_path, "new")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_model_is_not_overwritten_by_a_run(starter):
    with pytest.raises(InputError, match="no Headland run"):
        KIND.claim(starter.path)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "run.json").write_text(json.dumps(KIND.stamp | {"format_version": 2}))
    with pytest.raises(InputError, match=r"format 2.*Upgrade"):
        KIND.read(tmp_path)


def test_a_kill_between_two_renames_loses_none_of_the_user_s_files(tmp_path):
    publish(tmp_path / "run", "first")
    (tmp_path / "run" / "notes.txt").write_text("mine")
    (tmp_path / "run").rename(tmp_path / ".run.retired-0123abcd")
    publish(tmp_path / "run", "second")
    assert (tmp_path / "run" / "notes.txt").read_text() == "mine"
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
