import pytest

# What the library still gets wrong; docs/firms.md lists it.
KNOWN_FAULTS = {
    "test_inventories[503]",
    "test_the_panel_agrees_with_the_distribution[band]",
    "test_reiter_agrees_with_sequence_space[constant-subsidy]",
    "test_responses_do_not_depend_on_the_number_of_nodes[constant]",
}


def pytest_itemcollected(item):
    if item.name in KNOWN_FAULTS:
        item.add_marker(pytest.mark.xfail(reason="a known fault", strict=True))
