"""Starting and reaching the services and the Prefect server."""
