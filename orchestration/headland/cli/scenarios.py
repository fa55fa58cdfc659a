from headland.cli.terminal import show_table


def scenarios() -> None:
    """List the built-in scenarios."""
    from headland.scenario import built_in_names, load_scenario

    rows = ([name, load_scenario(name).description] for name in built_in_names())
    show_table(["Name", "What it asks"], rows, text_columns=2)
