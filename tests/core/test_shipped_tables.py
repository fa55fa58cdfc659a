import pytest

from headland_core.tables import shipped, table_names


@pytest.mark.parametrize("name", table_names())
def test_every_column_states_its_source(name):
    table = shipped(name)
    assert set(table.frame.columns) == set(table.columns)
    if any(column.source == "by row" for column in table.columns.values()):
        assert (table.frame.source != "").all()
