"""One table of actions yields menus, toolbars, the command palette and the key help."""
